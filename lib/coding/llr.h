#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <type_traits>

// The receiver holds LLRs as float, in nats, or as int8_t, in quarter bits. A quarter bit makes
// exp and log a shift of a float's bits, and fits the box-plus correction in one 16-byte table.

namespace gr::apskshape
{

constexpr float nats_per_step = 0.17328679514F;
constexpr float max_float_llr = 64;

//! An 8-bit check message stops at half a belief's range, so a difference of two fits a byte.
constexpr int max_fixed_message = 63;
//! One less, so that a single check can overrule the channel.
constexpr int max_fixed_channel = 62;

//! The 8-bit decoder gives a frame this many iterations before it may go on in floating point.
constexpr int coarse_iterations = 32;

template <class Llr>
Llr llr_from_nats(float nats)
{
    const float bounded = std::isnan(nats) ? 0 : std::clamp(nats, -max_float_llr, max_float_llr);
    if constexpr (std::is_same_v<Llr, float>)
        return bounded;
    else
        return static_cast<Llr>(std::clamp(std::lrint(bounded / nats_per_step), -127L, 127L));
}

inline float llr_to_nats(float llr) { return llr; }
inline float llr_to_nats(int8_t llr) { return static_cast<float>(llr) * nats_per_step; }

} // namespace gr::apskshape
