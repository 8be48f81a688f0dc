#pragma once

#include "dsp/front_end.h"
#include "dsp/kernels.h"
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
 */
class header_search
{
public:
    //! The symbols that one scan tries, and those that it needs before them.
    static constexpr size_t stride = 1792, lead = 32;

    header_search();

    /*!
     * \param channel  a matched filter's output, at two samples per symbol and about unit power
     * \param keen     take weaker guesses too, about ten times as many
     * \return guesses from time `lead` to `lead + stride`. On noise, a scan has one or two.
     */
    const std::vector<header_guess>& scan(const symbol* channel, bool keen);

private:
    void scan_steps(const symbol* channel, float least);
    void scan_chirps(const symbol* channel);
    void pair_chirps(const std::vector<float>& earlier, const std::vector<float>& later,
                     bool inverted);

    std::vector<tap_pair> d_step_taps, d_chirp_taps;
    std::vector<symbol> d_limited, d_sums;
    std::vector<float> d_strengths, d_rising, d_falling;
    std::vector<header_guess> d_found;
};

} // namespace gr::apskshape
