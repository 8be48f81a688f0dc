#pragma once

#include "pilot_sums.h"
#include <algorithm>

namespace gr::apskshape
{

//! The signal's and the noise's power in each interval of a frame.
struct levels {
    std::vector<double> total, noise;

    //! In a fade that leaves noise alone, a little is still taken for signal.
    double signal(size_t i) const { return std::max(total[i] - noise[i], total[i] / 50); }
    double n0(size_t i) const { return noise[i] / signal(i); }
    //! The noise over the signal, in the whole frame.
    double mean_n0() const;
};

/*!
 * Follows the power of the data symbols. There are more of them than pilots, and DVB-S2 lets a
 * transmitter send its pilots at another level. The noise is a first guess, from the groups.
 *
 * \param energies  expected of each data symbol, in the frame's order
 */
levels track_power(const frame_signal& frame, const std::vector<float>& energies,
                   const std::vector<pilot_sum>& groups, double n0);

/*!
 * Measures the noise on the known symbols, once the phase is known. It is steady through a fade,
 * but rises and falls with the signal behind an AGC, so the pilots decide between those.
 *
 * \param shape  for each interval, how much an equaliser has raised the noise; or empty
 */
void track_noise(const std::vector<pilot_sum>& intervals, const std::vector<double>& phases,
                 const std::vector<double>& phase_variances, const std::vector<double>& shape,
                 levels& level);

//! The noise's share of the power, and the variance of that estimate.
struct noise_share {
    double value = 0, variance = INFINITY;
};

/*!
 * From the second and fourth moments of the data (Pauluzzi and Beaulieu, 2000), for frames with few
 * known symbols. It is good for PSK, and says little where the points' own energies vary much.
 *
 * \param kurtosis  the points' mean fourth power, at a mean power of 1
 */
noise_share share_from_moments(const frame_signal& frame, const levels& level, double kurtosis);

//! Moves the noise, which was measured on this many known symbols, towards another estimate.
void blend_noise(noise_share other, double known_symbols, levels& level);

} // namespace gr::apskshape
