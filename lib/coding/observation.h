#pragma once

#include <gnuradio/apskshape/api.h>

namespace gr::apskshape
{

//! A frame's symbols at unit gain, as a receiver that tracks its channel sees them.
struct observation {
    const symbol* received;
    //! 1/N0 for each symbol. 0 erases it.
    const float* weights;
    //! Where each label's point arrives, which an amplifier may have moved.
    const symbol* points;
};

} // namespace gr::apskshape
