#pragma once

#include "front_end.h"

// Estimates from a run of symbols whose values are known: a header or a block of pilots.

namespace gr::apskshape
{

struct known_fit {
    symbol gain;
    //! The mean energy of what the gain does not explain.
    float residual;

    //! N0 at unit gain, kept within what later stages can compute with.
    double n0() const;
};

known_fit fit_known(const symbol* received, const symbol* known, size_t count);

/*!
 * The time of the run's first symbol, refined from a guess that is within about 0.4 symbol.
 * It minimises the residual, which unknown neighbours do not bias as they would a correlation peak.
 */
double refine_time(const front_end& input, double time, const symbol* known, size_t count);

} // namespace gr::apskshape
