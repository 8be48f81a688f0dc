#pragma once

#include "coding/shaping_plan.h"
#include <gnuradio/apskshape/constellation.h>
#include <type_traits>

// The SIMD kernels of the demapper and the shaping decoder. LLRs are in planes (see plane_shape)
// that are aligned and padded to whole vectors; the kernels read and write the padding too.

namespace gr::apskshape
{

//! Symbols whose likelihoods are stored together. The same on every target.
constexpr size_t likelihood_tile = 16;

struct received_planes {
    const float* real;
    const float* imag;
    size_t count;
};

template <class Llr>
struct detector_kernels {
    //! With 8-bit LLRs, two likelihoods share a cell as 16-bit floats.
    using cell = std::conditional_t<std::is_same_v<Llr, float>, double, uint32_t>;
    static constexpr size_t cells_per_pair = std::is_same_v<Llr, float> ? 2 : 1;

    void (*likelihoods)(const constellation& points, received_planes y, float n0, cell* out);
    //! For points anywhere, and with 1/N0 for each symbol. The log priors may be null.
    void (*weighted_likelihoods)(const symbol* points, const float* log_priors, size_t order,
                                 received_planes y, const float* weights, cell* out);
    void (*axis_likelihoods)(const axis_split& axes, const float* y, const float* weights,
                             size_t count, cell* out);
    void (*demap)(int bits, const cell* likelihoods, size_t count, size_t stride, const Llr* priors,
                  Llr* extrinsic);
    //! Each output may be null.
    void (*decode_shaping)(shaping_plan& plan, size_t count, size_t stride,
                           const Llr* codeword_llrs, const Llr* message_priors,
                           Llr* message_extrinsic, Llr* codeword_extrinsic);

    //! The set for the instruction set in use.
    static const detector_kernels& get();
};

template <>
const detector_kernels<int8_t>& detector_kernels<int8_t>::get();
template <>
const detector_kernels<float>& detector_kernels<float>::get();

struct distance_sums {
    double from_origin = 0;
    double from_nearest_point = 0;
};

//! Sums of squared distances. They are not finite if a symbol is not.
distance_sums sum_distances(const constellation& points, const symbol* received, size_t count);

} // namespace gr::apskshape
