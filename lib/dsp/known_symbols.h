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

//! The energy of the slope of unit-energy pulses. A symbol's information on time is 2 / N0 of it.
constexpr double slope_energy = M_PI * M_PI / 3;

} // namespace gr::apskshape
