#pragma once

#include "frame_finder.h"

namespace gr::apskshape
{

//! A frame, as its header alone shows it.
struct sighting {
    frame_header header;
    double length; //!< in symbols; 0 if the header does not tell
};

//! The frames with clear headers in a stretch that stands by itself. The finder starts afresh.
std::vector<sighting> sight_frames(frame_finder& finder, sample_span samples);

} // namespace gr::apskshape
