// The two arithmetics that the demapper and the shaping decoder are written over. Each has a
// `log` vector for LLRs and a `real` vector for probability ratios, and converts between them.

// Highway includes this file once for each target.
#if defined(APSKSHAPE_ARITHMETIC_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef APSKSHAPE_ARITHMETIC_INL_H
#undef APSKSHAPE_ARITHMETIC_INL_H
#else
#define APSKSHAPE_ARITHMETIC_INL_H
#endif

#include "coding/llr.h"
#include "detector_kernels.h"
#include <hwy/highway.h>
#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::apskshape::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

template <class D, class V>
HWY_INLINE V clamp_magnitude(D d, V value, hn::TFromD<D> limit)
{
    return hn::Min(hn::Max(value, hn::Set(d, -limit)), hn::Set(d, limit));
}

template <class Llr>
struct arithmetic;

//! Labels of more bits than this are *wide*. Their many priors need another use of a float's range.
constexpr int most_narrow_bits = 5;

/*!
 * LLRs in quarter bits. A float's bits are a piecewise linear log2 (Schraudolph, 1999), wrong by
 * at most a fifth of a step once centred.
 *
 * Likelihoods run from 2^-45 to 2^42 and priors from 2^-20 to 2^20. A product with four priors
 * then neither overflows nor becomes subnormal, which would be slow on some CPUs.
 *
 * With a wide label, seven priors can outweigh a likelihood ratio of 2^140. So likelihoods run up
 * to 2^118, and priors from 2^-20 to 1. Each sum over four priors starts from `least_sum`.
 */
template <>
struct arithmetic<int8_t> {
    static constexpr hn::ScalableTag<float> d{};
    static constexpr hn::ScalableTag<int32_t> dl{};
    static constexpr hn::ScalableTag<uint32_t> du{};
    static constexpr hn::Rebind<int8_t, hn::ScalableTag<int32_t>> d8{};
    using real = hn::Vec<hn::ScalableTag<float>>;
    using log = hn::Vec<hn::ScalableTag<int32_t>>;

    static constexpr int step_shift = 21;
    static constexpr int32_t octave = 1 << 23;
    static constexpr int32_t one_bits = 127 * octave - octave / 22;
    static constexpr int max_prior = 80;
    static constexpr int max_cost = 400;
    static constexpr float smallest = 1e-37F;
    static constexpr float least_sum = 0x1p-45F;

    static HWY_INLINE real load_real(const float* p) { return hn::Load(d, p); }
    static HWY_INLINE log load(const int8_t* p) { return hn::PromoteTo(dl, hn::LoadU(d8, p)); }
    static HWY_INLINE void store(log llr, int8_t* p) { hn::StoreU(hn::DemoteTo(d8, llr), d8, p); }

    static HWY_INLINE real exp_minus(log x)
    {
        return hn::BitCast(d, hn::Sub(hn::Set(dl, one_bits), hn::ShiftLeft<step_shift>(x)));
    }

    static HWY_INLINE log log_ratio(real a, real b)
    {
        const auto rounded = hn::Add(hn::BitCast(du, a), hn::Set(du, 1 << (step_shift - 1)));
        return hn::ShiftRight<step_shift>(hn::BitCast(dl, hn::Sub(rounded, hn::BitCast(du, b))));
    }

    //! What a log-likelihood in nats is multiplied by: an octave is 128 in a 16-bit float.
    static constexpr float likelihood_scale = 1.44269504F * 128;
    //! Every LLR has saturated long before this, and a smaller N0 would cost precision.
    static constexpr float min_n0 = 1e-4F;

    //! Adding 2^23 rounds a metric and leaves it in the low half of the float's bits.
    template <bool Wide>
    static HWY_INLINE void store_likelihoods(real first, real second, real best, uint32_t* cell)
    {
        constexpr float one = octave + (one_bits >> 16);
        constexpr float top = one + (Wide ? 118 : 42) * 128, bottom = one - 45 * 128;
        const real offset = hn::Sub(hn::Set(d, top), best);
        const auto bits = [offset](real metric) HWY_ATTR {
            return hn::BitCast(du, hn::Max(hn::Add(metric, offset), hn::Set(d, bottom)));
        };
        hn::Store(
            hn::Or(hn::ShiftLeft<16>(bits(first)), hn::And(bits(second), hn::Set(du, 0xffff))), du,
            cell);
    }

    //! The second's bits stay in the first's low mantissa, an error below 1%.
    static HWY_INLINE real load_likelihood(const uint32_t* cell, size_t which)
    {
        const auto pair = hn::Load(du, cell);
        return hn::BitCast(d, which == 0 ? pair : hn::ShiftLeft<16>(pair));
    }
};

//! LLRs in nats. Doubles hold a likelihood of e^-400 times four priors of e^-64. With a wide label,
//! likelihoods run from e^-400 up to e^140, which outweighs seven priors and a full LLR.
template <>
struct arithmetic<float> {
    static constexpr hn::ScalableTag<double> d{};
    static constexpr hn::ScalableTag<double> dl{};
    static constexpr hn::Rebind<float, hn::ScalableTag<double>> d32{};
    using real = hn::Vec<hn::ScalableTag<double>>;
    using log = real;

    static constexpr double max_prior = max_float_llr;
    static constexpr double max_cost = 400;
    static constexpr double smallest = 1e-300;
    static constexpr double least_sum = 1e-174; // e^-400

    static HWY_INLINE real load_real(const float* p) { return hn::PromoteTo(d, hn::LoadU(d32, p)); }
    static HWY_INLINE log load(const float* p) { return load_real(p); }
    static HWY_INLINE void store(log llr, float* p)
    {
        hn::StoreU(hn::DemoteTo(d32, clamp_magnitude(d, llr, max_prior)), d32, p);
    }

    static HWY_INLINE real exp_minus(log x) { return hn::Exp(d, hn::Neg(x)); }

    static HWY_INLINE log log_ratio(real a, real b)
    {
        return hn::Log(d, hn::Clamp(hn::Div(a, b), hn::Set(d, smallest), hn::Set(d, 1 / smallest)));
    }

    static constexpr double likelihood_scale = 1;
    static constexpr float min_n0 = 1e-9F;

    template <bool Wide>
    static HWY_INLINE void store_likelihoods(real first, real second, real best, double* cell)
    {
        const real limit = hn::Set(d, max_cost);
        if constexpr (Wide)
            best = hn::Sub(best, hn::Set(d, 140));
        hn::Store(exp_minus(hn::Min(hn::Sub(best, first), limit)), d, cell);
        hn::Store(exp_minus(hn::Min(hn::Sub(best, second), limit)), d, cell + likelihood_tile);
    }

    static HWY_INLINE real load_likelihood(const double* cell, size_t which)
    {
        return hn::Load(d, cell + which * likelihood_tile);
    }
};

} // namespace gr::apskshape::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
