#pragma once

#include <gnuradio/apskshape/api.h>

namespace gr::apskshape
{

// Estimates from a short run of symbols whose values are known, during which the phase holds.

struct known_fit {
    symbol gain;
    //! The mean energy of what the gain does not explain.
    float residual;

    //! N0 at unit gain, kept within what later stages can compute with.
    double n0() const;
    //! The share of the energy that the known symbols explain.
    double share() const { return 1 / (1 + n0()); }
};

//! `count` is 2 or more.
known_fit fit_known(const symbol* received, const symbol* known, size_t count);

//! How far `early` and `late` are read before and after a time, in symbols.
constexpr double timing_reach = 0.125;

/*!
 * By how much the run comes later than the time between the two readings, if that is within about
 * 0.4 symbol. At high SNR it minimises the residual, which unknown neighbours do not bias as they
 * would a correlation peak. At low SNR it leans to that peak, which is then less noisy.
 *
 * \param signal, n0  the symbols' energy, and N0 relative to it
 */
double lateness(const symbol* early, const symbol* late, const symbol* known, size_t count,
                double signal, double n0);

//! The energy of the slope of unit-energy pulses. A symbol's information on time is 2 / N0 of it.
constexpr double slope_energy = M_PI * M_PI / 3;

} // namespace gr::apskshape
