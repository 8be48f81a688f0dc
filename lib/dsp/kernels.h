#pragma once

#include "sample_span.h"
#include <vector>

namespace gr::apskshape
{

constexpr size_t filter_tap_multiple = 8, mean_multiple = 32;
//! How many items `filter_pair` may read beyond those that it needs.
constexpr size_t filter_pair_slack = 48;

struct filter_bank {
    const float* rows; //!< from an `aligned_vector`, with each tap twice
    size_t taps, phases;
};

//! A tap of two filters that read the same items.
struct tap_pair {
    size_t offset;
    float weights[2];
};

//! The SIMD loops of the filters and the synchroniser, for one instruction set.
struct sample_kernels {
    //! A float that is not finite or is absurdly large becomes 0.
    void (*to_floats)(sample_span samples, symbol* out);

    //! Multiplies item i by gain * exp(j 2 pi cycles_per_item i).
    void (*rotate)(symbol* items, size_t count, double cycles_per_item, std::complex<double> gain);

    //! Subtracts the mean of a whole number of `mean_multiple` items, conjugates them all if they
    //! are `inverted`, and rotates them.
    void (*mix_down)(symbol* items, size_t count, bool inverted, double cycles_per_item);

    //! out[i] = a[i] * b[i], or with the conjugate of b[i]. `out` overlaps neither.
    void (*multiply)(const symbol* a, const symbol* b, bool conjugate, size_t count, symbol* out);

    //! gains[i] = first + i * slope, and out[i] = items[i] * gains[i].
    void (*multiply_by_line)(const symbol* items, symbol first, symbol slope, size_t count,
                             symbol* gains, symbol* out);

    //! Output i is the row for the fraction of t = start + i * step, times the items from floor(t).
    void (*run_filter_bank)(filter_bank bank, const symbol* items, double start, double step,
                            size_t count, symbol* out);

    //! out[i * stride + p] is the sum over the taps of weights[p] * items[i + offset].
    void (*filter_pair)(const std::vector<tap_pair>& taps, const symbol* items, size_t count,
                        symbol* out, size_t stride);

    //! Multiplies the items by `gain`, and limits I and Q to +-1. NaN becomes 0.
    void (*scale_and_clip)(symbol* items, size_t count, float gain);
};

//! Those of the instruction set in use.
const sample_kernels& kernels();

} // namespace gr::apskshape
