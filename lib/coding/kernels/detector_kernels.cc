#include "detector_kernels.h"
#include "coding/aligned_vector.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "coding/kernels/detector_kernels.cc"
#include <hwy/foreach_target.h>

#include "arithmetic-inl.h"
#include "shaping-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::apskshape::HWY_NAMESPACE
{
namespace
{

constexpr size_t max_order = 32;

//! scale * (|y|^2 - |y - x|^2): the log-likelihood of point x, less a term common to all points.
template <class T>
struct point_metric {
    point_metric() = default;
    point_metric(std::complex<double> x, double scale)
        : per_real(static_cast<T>(2 * scale * x.real())),
          per_imag(static_cast<T>(2 * scale * x.imag())),
          offset(static_cast<T>(-scale * std::norm(x)))
    {
    }

    template <class D, class V>
    HWY_INLINE V of(D d, V real, V imag) const
    {
        return hn::MulAdd(real, hn::Set(d, per_real),
                          hn::MulAdd(imag, hn::Set(d, per_imag), hn::Set(d, offset)));
    }

    T per_real = 0, per_imag = 0, offset = 0;
};

/*!
 * The metric of the point nearest to a symbol. The geometry is the same in all eight octants, so
 * it folds the symbol into the first and tries only the points there.
 */
template <class T>
class best_metric
{
public:
    best_metric(const constellation& points, double scale)
    {
        constexpr float tolerance = 1e-5F;
        size_t count = 0;
        for (const symbol x : points.points())
            if (x.real() > 0 && std::abs(std::arg(x) - M_PI / 8) < M_PI / 8 + tolerance)
                d_octant[count++] = { x, scale };
        std::fill(d_octant + count, d_octant + most, d_octant[0]);
    }

    template <class D, class V>
    HWY_INLINE V of(D d, V real, V imag) const
    {
        const V larger = hn::Max(hn::Abs(real), hn::Abs(imag));
        const V smaller = hn::Min(hn::Abs(real), hn::Abs(imag));
        V best = d_octant[0].of(d, larger, smaller);
        for (size_t i = 1; i < most; ++i)
            best = hn::Max(best, d_octant[i].of(d, larger, smaller));
        return best;
    }

private:
    static constexpr size_t most = 6;
    point_metric<T> d_octant[most];
};

//! Where a pair of points' likelihoods for the symbols from `index` on are stored.
template <class Llr>
HWY_INLINE size_t cell_offset(size_t order, size_t index, size_t pair)
{
    constexpr size_t per_pair = detector_kernels<Llr>::cells_per_pair * likelihood_tile;
    return (index / likelihood_tile * (order / 2) + pair) * per_pair + index % likelihood_tile;
}

template <class Llr>
void likelihoods(const constellation& points, received_planes y, float n0,
                 typename detector_kernels<Llr>::cell* out)
{
    using A = arithmetic<Llr>;
    using T = hn::TFromV<typename A::real>;
    const size_t order = points.order();
    const double scale = A::likelihood_scale / std::max(n0, A::min_n0);
    const best_metric<T> nearest(points, scale);
    point_metric<T> metrics[max_order];
    for (size_t point = 0; point < order; ++point)
        metrics[point] = { points.points()[point], scale };

    // Two vectors a step share the loading of each point's coefficients.
    const size_t lanes = hn::Lanes(A::d);
    for (size_t i = 0; i < round_up(y.count, 2 * likelihood_tile); i += 2 * lanes) {
        typename A::real real[2], imag[2], best[2];
        for (size_t v = 0; v < 2; ++v) {
            real[v] = A::load_real(y.real + i + v * lanes);
            imag[v] = A::load_real(y.imag + i + v * lanes);
            best[v] = nearest.of(A::d, real[v], imag[v]);
        }
        for (size_t pair = 0; pair < order / 2; ++pair) {
            const point_metric<T> first = metrics[2 * pair], second = metrics[2 * pair + 1];
            for (size_t v = 0; v < 2; ++v)
                A::store_likelihoods(first.of(A::d, real[v], imag[v]),
                                     second.of(A::d, real[v], imag[v]), best[v],
                                     out + cell_offset<Llr>(order, i + v * lanes, pair));
        }
    }
}

template <class Llr>
void weighted_likelihoods(const symbol* points, size_t order, received_planes y,
                          const float* weights, typename detector_kernels<Llr>::cell* out)
{
    using A = arithmetic<Llr>;
    point_metric<hn::TFromV<typename A::real>> metrics[max_order];
    for (size_t point = 0; point < order; ++point)
        metrics[point] = { points[point], A::likelihood_scale };

    for (size_t i = 0; i < round_up(y.count, likelihood_tile); i += hn::Lanes(A::d)) {
        const auto real = A::load_real(y.real + i), imag = A::load_real(y.imag + i);
        const auto weight = hn::Min(A::load_real(weights + i), hn::Set(A::d, 1 / A::min_n0));
        typename A::real scores[max_order], best[2];
        best[0] = best[1] = hn::Set(A::d, -1e30F);
        for (size_t pair = 0; pair < order; pair += 2) {
            for (size_t v = 0; v < 2; ++v) {
                scores[pair + v] = hn::Mul(weight, metrics[pair + v].of(A::d, real, imag));
                best[v] = hn::Max(best[v], scores[pair + v]);
            }
        }
        const auto top = hn::Max(best[0], best[1]);
        for (size_t pair = 0; pair < order / 2; ++pair)
            A::store_likelihoods(hn::Sub(scores[2 * pair], top), hn::Sub(scores[2 * pair + 1], top),
                                 hn::Zero(A::d), out + cell_offset<Llr>(order, i, pair));
    }
}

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
        typename A::real ratios[Bits], zeros[Bits], ones[Bits];
        for (size_t bit = 0; bit < Bits; ++bit)
            ratios[bit] = A::exp_minus(
                clamp_magnitude(A::dl, A::load(priors + bit * stride + i), A::max_prior));
        marginalise<Bits>(stored_likelihoods<Llr>{ cells + cell_offset<Llr>(order, i, 0) }, ratios,
                          zeros, ones);
        for (size_t bit = 0; bit < Bits; ++bit)
            A::store(A::log_ratio(zeros[bit], ones[bit]), extrinsic + bit * stride + i);
    }
}

template <class Llr>
void demap(int bits, const typename detector_kernels<Llr>::cell* cells, size_t count, size_t stride,
           const Llr* priors, Llr* extrinsic)
{
    (bits == 4 ? demap_order<Llr, 4> : demap_order<Llr, 5>)(cells, count, stride, priors,
                                                            extrinsic);
}

template <class Llr>
const detector_kernels<Llr>* kernel_set()
{
    static constexpr detector_kernels<Llr> set = { likelihoods<Llr>, weighted_likelihoods<Llr>,
                                                   demap<Llr>, decode_shaping<Llr> };
    return &set;
}

const detector_kernels<int8_t>* fixed_set() { return kernel_set<int8_t>(); }
const detector_kernels<float>* float_set() { return kernel_set<float>(); }

distance_sums sum_distances(const constellation& points, const symbol* received, size_t count)
{
    const hn::ScalableTag<float> d;
    using V = hn::Vec<decltype(d)>;
    constexpr size_t lanes = hn::MaxLanes(d);
    constexpr size_t chunk = 1024; // sums in float stay accurate this far
    const best_metric<float> best(points, 1);
    distance_sums sums;
    for (size_t start = 0; start < count; start += chunk) {
        V origin = hn::Zero(d), nearest = hn::Zero(d);
        for (size_t i = start; i < std::min(count, start + chunk); i += lanes) {
            symbol tail[lanes];
            const symbol* y = received + i;
            if (count - i < lanes) {
                std::copy(y, received + count, tail);
                y = tail;
            }
            V real, imag;
            hn::LoadInterleaved2(d, reinterpret_cast<const float*>(y), real, imag);
            const V energy = hn::MulAdd(real, real, hn::Mul(imag, imag));
            const V distance = hn::Sub(energy, best.of(d, real, imag));
            origin = hn::Add(origin, energy);
            nearest = hn::Add(
                nearest, hn::IfThenElseZero(hn::FirstN(d, std::min(lanes, count - i)), distance));
        }
        sums.from_origin += hn::GetLane(hn::SumOfLanes(d, origin));
        sums.from_nearest_point += hn::GetLane(hn::SumOfLanes(d, nearest));
    }
    return sums;
}

} // namespace
} // namespace gr::apskshape::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::apskshape
{

HWY_EXPORT(fixed_set);
HWY_EXPORT(float_set);
HWY_EXPORT(sum_distances);

template <>
const detector_kernels<int8_t>& detector_kernels<int8_t>::get()
{
    return *HWY_DYNAMIC_DISPATCH(fixed_set)();
}

template <>
const detector_kernels<float>& detector_kernels<float>::get()
{
    return *HWY_DYNAMIC_DISPATCH(float_set)();
}

distance_sums sum_distances(const constellation& points, const symbol* received, size_t count)
{
    return HWY_DYNAMIC_DISPATCH(sum_distances)(points, received, count);
}

} // namespace gr::apskshape
#endif
