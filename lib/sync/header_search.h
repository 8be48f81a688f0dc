#pragma once

#include "front_end.h"
#include "kernels.h"

namespace gr::apskshape
{

struct header_guess {
    double time; //!< of the first symbol
    carrier_guess carrier;
};

/*!
 * Finds likely headers without knowing the carrier, the level or the mode.
 *
 * It correlates the phase steps between symbols with the 57 that every header has: 25 in the start
 * of frame, and 32 within the pairs of the PLS code. The sum's angle is the carrier's turn a
 * symbol. Inverting the spectrum negates each step of pi/2-BPSK, which looks like half a cycle a
 * symbol, so the range is +-1/4. The matched filter, not yet tuned, narrows that to about +-0.2.
 */
class header_search
{
public:
    //! Symbols tried in one call.
    static constexpr size_t stride = 1024;

    header_search();

    //! The time up to which `scan(from)` reads.
    static double end_of_scan(double from);

    //! Peaks from `from` to `from + stride`, in order. On noise, about one scan in ten has one.
    const std::vector<header_guess>& scan(front_end& input, double from);

private:
    std::vector<signed_tap> d_sof_taps, d_pls_taps;
    std::vector<symbol> d_steps, d_sof_sums, d_pls_sums;
    std::vector<float> d_strengths;
    std::vector<header_guess> d_found;
};

} // namespace gr::apskshape
