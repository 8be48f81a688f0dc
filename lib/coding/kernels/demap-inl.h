// Likelihoods and priors to extrinsic LLRs. Highway includes this file once for each target.

#if defined(APSKSHAPE_DEMAP_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef APSKSHAPE_DEMAP_INL_H
#undef APSKSHAPE_DEMAP_INL_H
#else
#define APSKSHAPE_DEMAP_INL_H
#endif

#include "likelihoods-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::apskshape::HWY_NAMESPACE
{

//! weights[pattern] = the product of the ratios of the pattern's ones. Entry 0 is left out.
template <int Bits, class V>
HWY_INLINE void pattern_weights(const V* ratios, V* weights)
{
#pragma GCC unroll 8
    for (int pattern = 1; pattern < 1 << Bits; ++pattern) {
        const V ratio = ratios[Bits - 1 - __builtin_ctz(pattern)];
        const int rest = pattern & (pattern - 1);
        weights[pattern] = rest == 0 ? ratio : hn::Mul(ratio, weights[rest]);
    }
}

/*!
 * For each bit, sums the table over the labels where it is 0 and where it is 1, weighting by the
 * other bits' ratios P(1)/P(0). Summing out half of the bits at a time takes 76 multiplications
 * for 32 points.
 */
template <int Bits, class V, class Table>
HWY_INLINE void marginalise(const Table& table, const V* ratios, V* zeros, V* ones)
{
    if constexpr (Bits == 1) {
        zeros[0] = table[0];
        ones[0] = table[1];
    } else {
        constexpr int high_bits = Bits - Bits / 2, low_bits = Bits / 2;
        constexpr int highs = 1 << high_bits, lows = 1 << low_bits;
        V high_weights[highs], low_weights[lows], by_high[highs], by_low[lows];
        pattern_weights<high_bits>(ratios, high_weights);
        pattern_weights<low_bits>(ratios + high_bits, low_weights);
#pragma GCC unroll 8
        for (int high = 0; high < highs; ++high) {
#pragma GCC unroll 4
            for (int low = 0; low < lows; ++low) {
                const V entry = table[high * lows + low];
                by_high[high] =
                    low == 0 ? entry : hn::MulAdd(entry, low_weights[low], by_high[high]);
                by_low[low] =
                    high == 0 ? entry : hn::MulAdd(entry, high_weights[high], by_low[low]);
            }
        }
        marginalise<high_bits>(by_high, ratios, zeros, ones);
        marginalise<low_bits>(by_low, ratios + high_bits, zeros + high_bits, ones + high_bits);
    }
}

//! weights[pattern] = the product of each bit's chance of being as in the pattern.
template <int Bits, class V>
HWY_INLINE void pattern_chances(const V (*chances)[2], V* weights)
{
    weights[0] = chances[0][0];
    weights[1] = chances[0][1];
#pragma GCC unroll 4
    for (size_t bit = 1; bit < Bits; ++bit) {
#pragma GCC unroll 8
        for (ptrdiff_t start = (1 << bit) - 1; start >= 0; --start) {
            weights[2 * start + 1] = hn::Mul(weights[start], chances[bit][1]);
            weights[2 * start] = hn::Mul(weights[start], chances[bit][0]);
        }
    }
}

/*!
 * `marginalise` for a wide label. chances[bit] holds P(0) and P(1) over the larger of the two, so
 * that no product overflows. No sum is passed on below `least`, so that none becomes subnormal.
 */
template <int Bits, class V, class Table>
HWY_INLINE void marginalise_wide(const Table& table, const V (*chances)[2], V least, V* zeros,
                                 V* ones)
{
    if constexpr (Bits == 1) {
        zeros[0] = table[0];
        ones[0] = table[1];
    } else {
        constexpr int high_bits = Bits - Bits / 2, low_bits = Bits / 2;
        constexpr int highs = 1 << high_bits, lows = 1 << low_bits;
        V high_weights[highs], low_weights[lows], by_high[highs], by_low[lows];
        pattern_chances<high_bits>(chances, high_weights);
        pattern_chances<low_bits>(chances + high_bits, low_weights);
#pragma GCC unroll 16
        for (int low = 0; low < lows; ++low)
            by_low[low] = least;
#pragma GCC unroll 4
        for (int high = 0; high < highs; ++high) {
            V sum = least;
#pragma GCC unroll 16
            for (int low = 0; low < lows; ++low) {
                const V entry = table[high * lows + low];
                sum = hn::MulAdd(entry, low_weights[low], sum);
                by_low[low] = hn::MulAdd(entry, high_weights[high], by_low[low]);
            }
            by_high[high] = sum;
        }
        marginalise_wide<high_bits>(by_high, chances, least, zeros, ones);
        marginalise_wide<low_bits>(by_low, chances + high_bits, least, zeros + high_bits,
                                   ones + high_bits);
    }
}

//! A table that loads each entry where it is used. All at once would not fit the registers.
template <class Llr>
struct stored_likelihoods {
    HWY_INLINE typename arithmetic<Llr>::real operator[](size_t point) const
    {
        return arithmetic<Llr>::load_likelihood(first + cell_offset<Llr>(0, 0, point / 2),
                                                point % 2);
    }

    const typename detector_kernels<Llr>::cell* first;
};

template <class Llr, int Bits>
void demap_order(const typename detector_kernels<Llr>::cell* cells, size_t count, size_t stride,
                 const Llr* HWY_RESTRICT priors, Llr* HWY_RESTRICT extrinsic)
{
    using A = arithmetic<Llr>;
    constexpr size_t order = 1 << Bits;
    for (size_t i = 0; i < round_up(count, likelihood_tile); i += hn::Lanes(A::d)) {
        const stored_likelihoods<Llr> table{ cells + cell_offset<Llr>(order, i, 0) };
        const auto prior = [&](size_t bit) HWY_ATTR {
            return clamp_magnitude(A::dl, A::load(priors + bit * stride + i), A::max_prior);
        };
        typename A::real zeros[Bits], ones[Bits];
        if constexpr (Bits <= most_narrow_bits) {
            typename A::real ratios[Bits];
            for (size_t bit = 0; bit < Bits; ++bit)
                ratios[bit] = A::exp_minus(prior(bit));
            marginalise<Bits>(table, ratios, zeros, ones);
        } else {
            typename A::real chances[Bits][2];
            for (size_t bit = 0; bit < Bits; ++bit) {
                const auto llr = prior(bit);
                const auto unlikely = A::exp_minus(hn::Abs(llr)), likely = hn::Set(A::d, 1);
                const auto favours_one = hn::RebindMask(A::d, hn::Lt(llr, hn::Zero(A::dl)));
                chances[bit][0] = hn::IfThenElse(favours_one, unlikely, likely);
                chances[bit][1] = hn::IfThenElse(favours_one, likely, unlikely);
            }
            marginalise_wide<Bits>(table, chances, hn::Set(A::d, A::least_sum), zeros, ones);
        }
        for (size_t bit = 0; bit < Bits; ++bit)
            A::store(A::log_ratio(zeros[bit], ones[bit]), extrinsic + bit * stride + i);
    }
}

template <class Llr>
void demap(int bits, const typename detector_kernels<Llr>::cell* cells, size_t count, size_t stride,
           const Llr* priors, Llr* extrinsic)
{
    static constexpr std::array from_two_bits = { demap_order<Llr, 2>, demap_order<Llr, 3>,
                                                  demap_order<Llr, 4>, demap_order<Llr, 5>,
                                                  demap_order<Llr, 6>, demap_order<Llr, 7>,
                                                  demap_order<Llr, 8> };
    from_two_bits[bits - 2](cells, count, stride, priors, extrinsic);
}

} // namespace gr::apskshape::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
