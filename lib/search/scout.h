#pragma once

#include "frame_finder.h"

namespace gr::apskshape
{

//! A frame, as its header alone shows it.
struct sighting {
    frame_header header;
    double length; //!< in symbols; 0 if the header does not tell
};

//! Finds the frames with clear headers, in stretches that each stand by themselves.
class scout
{
public:
    scout(double sps, double rolloff, mode_table::sptr modes, std::optional<double> tune);

    std::vector<sighting> look(sample_span samples);
    //! A frame like the last that was seen, within `reach` symbols of `time`. It costs far less.
    std::optional<sighting> look_again(sample_span samples, double time, double reach);

private:
    frame_finder d_finder;
    front_end d_input;
    std::optional<sighting> d_last;
};

} // namespace gr::apskshape
