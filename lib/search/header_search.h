#pragma once

#include "dsp/front_end.h"
#include <gnuradio/apskshape/air_mode.h>

namespace gr::apskshape
{

struct header_guess {
    double time; //!< of the first symbol
    carrier_guess carrier;
    pilot_layout pilots = pilot_layout::blocks;
};

/*!
 * Finds likely headers in a channel without knowing the carrier, the level or the mode.
 *
 * For DVB-S2's header it correlates the phase steps between symbols with the 57 that every such
 * header has: 25 in the start of frame, and 32 within the pairs of the PLS code (Sun, Jiang and
 * Lee, 2004). The sum's angle is the carrier's turn per symbol. Inverting the spectrum negates each
 * step of pi/2-BPSK, which looks like half a cycle per symbol, so the range is +-1/4.
 *
 * For spread pilots it correlates with the two chirps. A carrier offset only moves a chirp's peak
 * in time, the rising one's early and the falling one's late, so their spacing gives the offset.
 * Inverting the spectrum swaps them.
 *
 * \param channel  a matched filter's output, at two samples per symbol and about unit power
 * \param keen     take weaker guesses too, about ten times as many
 * \return guesses from time `scan_lead` for `scan_stride` symbols. On noise, it has one or two.
 */
std::vector<header_guess> scan_for_headers(const symbol* channel, bool keen);

constexpr size_t scan_stride = 1792, scan_lead = 32;

} // namespace gr::apskshape
