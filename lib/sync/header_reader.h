#pragma once

#include "header_search.h"
#include <gnuradio/apskshape/air_id.h>

namespace gr::apskshape
{

struct frame_header {
    double time;
    carrier_guess carrier;
    air_id id;
    double n0; //!< at unit gain
};

//! The time up to which `read_header` reads.
double end_of_header(const header_guess& guess);

/*!
 * Decodes a header coherently, or finds that there is none. The guess may be wrong by half a symbol
 * and by 0.06 cycle a symbol. Noise passes about once in 10^15 tries.
 */
std::optional<frame_header> read_header(front_end& input, const header_guess& guess);

} // namespace gr::apskshape
