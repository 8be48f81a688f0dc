#include "resampler.h"
#include "sinc.h"
#include <algorithm>
#include <array>
#include <numeric>

namespace gr::apskshape::air
{
namespace
{

//! Rounding the time to 1 / 1024 sample makes an error 66 dB or more below the signal.
constexpr int row_bits = 10, rows = 1 << row_bits;
constexpr int fraction_bits = 63;

} // namespace

resampler::instant::instant(double samples)
    : whole(static_cast<int64_t>(std::floor(samples))),
      fraction(static_cast<uint64_t>(std::ldexp(samples - std::floor(samples), fraction_bits)))
{
}

void resampler::instant::operator+=(instant step)
{
    fraction += step.fraction;
    whole += step.whole + static_cast<int64_t>(fraction >> fraction_bits);
    fraction &= (uint64_t{ 1 } << fraction_bits) - 1;
}

// The 2 * reach zeros held at first stand before the stream. So an output at time t has its first
// tap, input floor(t) - reach + 1, at floor(t) + reach + 1. Half a row more rounds to the nearest.
resampler::resampler(double step, double delay, int reach)
    : d_reach(reach), d_held(2 * d_reach), d_step(step),
      d_next(reach + 1 - delay * step + 0.5 / rows)
{
    for (int row = 0; row < rows; ++row)
        for (int tap = 1 - reach; tap <= reach; ++tap)
            d_rows.insert(d_rows.end(), 2,
                          static_cast<float>(windowed_sinc(tap - row / double{ rows }, reach)));
}

symbol resampler::interpolate() const
{
    const size_t row = d_next.fraction >> (fraction_bits - row_bits), parts = 4 * d_reach;
    const float* const taps = &d_rows[row * parts];
    const auto* const input = reinterpret_cast<const float*>(&d_held[d_next.whole]);
    std::array<float, 8> sums{}; // separate, so that the compiler may keep them in vectors
    for (size_t i = 0; i < parts; i += sums.size())
        for (size_t lane = 0; lane < sums.size(); ++lane)
            sums[lane] += taps[i + lane] * input[i + lane];
    return { sums[0] + sums[4] + (sums[2] + sums[6]), sums[1] + sums[5] + (sums[3] + sums[7]) };
}

void resampler::process(samples& block)
{
    d_held.insert(d_held.end(), block.begin(), block.end());
    block.clear();
    const auto held = static_cast<int64_t>(d_held.size());
    for (; d_next.whole + 2 * d_reach <= held; d_next += d_step)
        block.push_back(d_next.whole < 0 ? symbol() : interpolate());
    const int64_t used = std::clamp<int64_t>(d_next.whole, 0, held);
    d_held.erase(d_held.begin(), d_held.begin() + used);
    d_next.whole -= used;
}

void resampler::finish(samples& block)
{
    block.resize(block.size() + 2 * d_reach - 1);
    process(block);
}

double resampler::white_gain() const
{
    return std::inner_product(d_rows.begin(), d_rows.end(), d_rows.begin(), 0.0) / (2 * rows);
}

} // namespace gr::apskshape::air
