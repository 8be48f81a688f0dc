#pragma once

#include <gnuradio/apskshape/api.h>
#include <vector>

// The SIMD loops of the filters and the synchroniser.

namespace gr::apskshape
{

constexpr size_t filter_tap_multiple = 8;

struct filter_bank {
    const float* rows;
    size_t taps, phases;
};

//! Output i is the row for the fraction of t = start + i * step >= 0, times the items from
//! floor(t).
void run_filter_bank(filter_bank bank, const symbol* items, double start, double step, size_t count,
                     symbol* out);

constexpr size_t correlation_multiple = 32;

struct sparse_tap {
    size_t offset;
    float weight;
};

//! out[i] is the sum over the taps of weight * items[i + offset]. `count` is a whole
//! number of `correlation_multiple`.
void correlate(const std::vector<sparse_tap>& taps, const symbol* items, size_t count, symbol* out);

//! Multiplies the items by `gain`, and limits I and Q to +-1. NaN becomes 0.
void scale_and_clip(symbol* items, size_t count, float gain);

//! Multiplies item i by gain * exp(j 2 pi cycles_per_item i).
void rotate(symbol* items, size_t count, double cycles_per_item, std::complex<double> gain = 1);

} // namespace gr::apskshape
