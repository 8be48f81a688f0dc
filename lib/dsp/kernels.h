#pragma once

#include "sample_span.h"
#include <vector>

// The SIMD loops of the filters and the synchroniser.

namespace gr::apskshape
{

//! A float that is not finite or is absurdly large becomes 0.
void to_floats(sample_span samples, symbol* out);

//! In single precision, so for a few thousand at a time.
std::complex<double> add_up(const symbol* items, size_t count);

//! Subtracts `dc`, conjugates the items if they are `inverted`, and turns them as `rotate` does.
void mix_down(symbol* items, size_t count, symbol dc, bool inverted, double cycles_per_item);

constexpr size_t filter_tap_multiple = 8;

struct filter_bank {
    const float* rows; //!< from an `aligned_vector`, with each tap twice
    size_t taps, phases;
};

//! Output i is the row for the fraction of t = start + i * step >= 0, times the items from
//! floor(t).
void run_filter_bank(filter_bank bank, const symbol* items, double start, double step, size_t count,
                     symbol* out);

constexpr size_t correlation_multiple = 64;

struct sparse_tap {
    size_t offset;
    float weight;
};

//! out[i] is the sum over the taps of weight * items[i + offset]. `count` is a whole
//! number of `correlation_multiple`.
void correlate(const std::vector<sparse_tap>& taps, const symbol* items, size_t count, symbol* out);

//! How many items `interpolate` may read beyond those that it needs.
constexpr size_t interpolation_slack = 48;

//! For each of `count` items, an output for each of two or more phases. That of item i is the sum
//! of phase[tap] * items[i + tap].
void interpolate(const std::vector<std::vector<float>>& phases, const symbol* items, size_t count,
                 symbol* out);

//! Multiplies the items by `gain`, and limits I and Q to +-1. NaN becomes 0.
void scale_and_clip(symbol* items, size_t count, float gain);

//! Multiplies item i by gain * exp(j 2 pi cycles_per_item i).
void rotate(symbol* items, size_t count, double cycles_per_item, std::complex<double> gain = 1);

//! out[i] = a[i] * b[i], or with the conjugate of b[i]. `out` overlaps neither.
void multiply(const symbol* a, const symbol* b, bool conjugate, size_t count, symbol* out);

//! gains[i] = first + i * slope, and out[i] = items[i] * gains[i].
void multiply_by_line(const symbol* items, symbol first, symbol slope, size_t count, symbol* gains,
                      symbol* out);

} // namespace gr::apskshape
