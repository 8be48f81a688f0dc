#pragma once

#include "header_search.h"
#include <optional>

namespace gr::apskshape
{

struct frame_header : header_guess {
    air_id id;
    double n0 = NAN; //!< at unit gain. Echoes and interference count as noise.
    //! Noise passes for one this weak now and then, so the rest of the frame must bear it out.
    bool tentative = false;
    //! Its word has a version that this release does not know.
    bool is_newer = false;
};

//! How far after a header's time these functions read, and how far before it.
constexpr double header_reach = 164, header_lead = 3;

/*!
 * Decodes a header coherently, or finds that there is none. The guess may be wrong by half a symbol
 * and by 0.06 cycle per symbol, or by 0.012 with spread pilots. Noise passes for a header that is
 * not tentative about once in 10^13 symbols.
 */
std::optional<frame_header> read_header(front_end& input, const header_guess& guess);

/*!
 * Reads a header that follows `last` or precedes it, on the strongest path within `reach` symbols
 * of `time`. Little is left to chance there, so it may be weaker if it is like the last.
 */
std::optional<frame_header> read_next_header(front_end& input, const frame_header& last,
                                             double time, double reach);

} // namespace gr::apskshape
