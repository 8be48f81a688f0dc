#pragma once

#include <gnuradio/apskshape/api.h>
#include <cmath>
#include <cstdint>

namespace gr::apskshape::air
{

//! A phase in units of 2^-64 turn. Sums wrap round exactly, so a stream of any length never drifts.
using angle = uint64_t;

inline angle angle_of_turns(double turns)
{
    // Half the scale keeps half a turn within a signed integer.
    return static_cast<angle>(static_cast<int64_t>((turns - std::rint(turns)) * 0x1p63)) << 1;
}

inline angle angle_of_radians(double radians) { return angle_of_turns(radians / (2 * M_PI)); }

/*!
 * exp(j phase), to within 1e-6. It squares the Taylor series of the half angle, which has no branch
 * and so vectorises.
 */
inline symbol phasor(angle phase)
{
    const float x = static_cast<float>(static_cast<int32_t>(phase >> 32)) * float{ M_PI * 0x1p-32 };
    const float xx = x * x;
    float sine = 1, cosine = 1;
    for (int n = 12; n > 0; n -= 2) {
        sine = 1 - sine * (xx * (1 / static_cast<float>(n * (n + 1))));
        cosine = 1 - cosine * (xx * (1 / static_cast<float>(n * (n - 1))));
    }
    sine *= x;
    return { cosine * cosine - sine * sine, 2 * sine * cosine };
}

//! A phasor that turns at a steady rate.
class oscillator
{
public:
    explicit oscillator(double cycles_per_sample) : d_step(angle_of_turns(cycles_per_sample)) {}

    symbol next()
    {
        const symbol value = phasor(d_phase);
        d_phase += d_step;
        return value;
    }

private:
    angle d_phase = 0, d_step;
};

} // namespace gr::apskshape::air
