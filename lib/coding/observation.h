#pragma once

#include <gnuradio/apskshape/constellation.h>
#include <algorithm>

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

//! The constellation's axes, if it has any and its points arrive where they were sent. Or else
//! null.
inline const axis_split* axes_of(const constellation& sent, const symbol* arriving)
{
    const auto& axes = sent.axes();
    return axes && std::equal(sent.points().begin(), sent.points().end(), arriving) ? &*axes
                                                                                    : nullptr;
}

} // namespace gr::apskshape
