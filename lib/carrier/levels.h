#pragma once

#include "known_sums.h"
#include <algorithm>

namespace gr::apskshape
{

//! The signal's and the noise's power in each interval of a frame.
struct levels {
    std::vector<double> total, noise;
    //! Without pilots: the noise's share of the power as the data shows it, with that one's weight.
    measurement noise_share;

    //! In a fade that leaves noise alone, a little is still taken for signal.
    double signal(size_t i) const { return std::max(total[i] - noise[i], total[i] / 50); }
    double n0(size_t i) const { return noise[i] / signal(i); }
    //! The noise over the signal, in the whole frame.
    double mean_n0() const;
};

/*!
 * Follows the power of the data symbols. There are more of them than pilots, and DVB-S2 lets a
 * transmitter send its pilots at another level. The noise is left at the guess `n0`.
 */
levels track_power(const frame_signal& frame, double n0);

/*!
 * Measures the noise on the known symbols, once the phase is known. It is steady through a fade,
 * but rises and falls with the signal behind an AGC, so the pilots decide between those.
 */
levels track_noise(const frame_signal& frame, const std::vector<double>& phases, levels level);

} // namespace gr::apskshape
