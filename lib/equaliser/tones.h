#pragma once

#include <gnuradio/apskshape/api.h>

namespace gr::apskshape
{

struct removed_tones {
    int count = 0;
    double share = 0; //!< their power over that of what is left
};

/*!
 * Finds tones in the periodogram and subtracts them, the strongest first. Each is followed as its
 * amplitude and phase wander, no faster than it needs, so that little of the signal goes with it.
 */
removed_tones remove_tones(symbol* items, size_t count);

} // namespace gr::apskshape
