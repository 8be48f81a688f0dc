// Every point's likelihood, over the best one's. Highway includes this file once for each target.

#if defined(APSKSHAPE_LIKELIHOODS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef APSKSHAPE_LIKELIHOODS_INL_H
#undef APSKSHAPE_LIKELIHOODS_INL_H
#else
#define APSKSHAPE_LIKELIHOODS_INL_H
#endif

#include "coding/aligned_vector.h"
#include "metrics-inl.h"
#include <algorithm>

HWY_BEFORE_NAMESPACE();
namespace gr::apskshape::HWY_NAMESPACE
{

//! Where a pair of points' likelihoods for the symbols from `index` on are stored.
template <class Llr>
HWY_INLINE size_t cell_offset(size_t order, size_t index, size_t pair)
{
    constexpr size_t per_pair = detector_kernels<Llr>::cells_per_pair * likelihood_tile;
    return (index / likelihood_tile * (order / 2) + pair) * per_pair + index % likelihood_tile;
}

template <class Llr>
void octant_likelihoods(const constellation& points, received_planes y, float n0,
                        typename detector_kernels<Llr>::cell* out)
{
    using A = arithmetic<Llr>;
    using T = hn::TFromV<typename A::real>;
    const size_t order = points.order();
    const double scale = A::likelihood_scale / std::max(n0, A::min_n0);
    const octant_search<T> nearest(points, scale);
    point_metric<T> metrics[1 << most_narrow_bits];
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
                A::template store_likelihoods<false>(
                    first.of(A::d, real[v], imag[v]), second.of(A::d, real[v], imag[v]), best[v],
                    out + cell_offset<Llr>(order, i + v * lanes, pair));
        }
    }
}

template <class Llr, bool Wide>
void ring_likelihoods(const ring_split& split, received_planes y, float n0,
                      typename detector_kernels<Llr>::cell* out)
{
    using A = arithmetic<Llr>;
    using search = ring_search<hn::TFromV<typename A::real>>;
    const search metrics(split, A::likelihood_scale / std::max(n0, A::min_n0));
    const size_t rings = metrics.rings, phases = metrics.phases;

    for (size_t i = 0; i < round_up(y.count, likelihood_tile); i += hn::Lanes(A::d)) {
        const auto real = A::load_real(y.real + i), imag = A::load_real(y.imag + i);
        typename A::real projections[search::most_phases], longest = hn::Set(A::d, -1e30F);
        for (size_t phase = 0; phase < phases; ++phase) {
            projections[phase] = metrics.project(A::d, phase, real, imag);
            longest = hn::Max(longest, projections[phase]);
        }
        const auto top = metrics.on_best_ring(A::d, longest);
        for (size_t ring = 0; ring < rings; ++ring)
            for (size_t phase = 0; phase < phases; phase += 2)
                A::template store_likelihoods<Wide>(
                    hn::Sub(metrics.on_ring(A::d, ring, projections[phase]), top),
                    hn::Sub(metrics.on_ring(A::d, ring, projections[phase + 1]), top),
                    hn::Zero(A::d),
                    out + cell_offset<Llr>(rings * phases, i, (ring * phases + phase) / 2));
    }
}

//! For points anywhere. Each symbol has its own 1/N0 in `weights` or, if that is null, `common`.
template <class Llr, bool Wide>
void full_likelihoods(const symbol* points, const float* log_priors, size_t order,
                      received_planes y, const float* weights, float common,
                      typename detector_kernels<Llr>::cell* out)
{
    using A = arithmetic<Llr>;
    const full_search<hn::TFromV<typename A::real>> search(points, order, A::likelihood_scale);
    hn::TFromV<typename A::real> priors[constellation::max_order];
    for (size_t point = 0; point < order; ++point)
        priors[point] = log_priors ? log_priors[point] * A::likelihood_scale : 0;

    for (size_t i = 0; i < round_up(y.count, likelihood_tile); i += hn::Lanes(A::d)) {
        const auto real = A::load_real(y.real + i), imag = A::load_real(y.imag + i);
        const auto weight = hn::Min(weights ? A::load_real(weights + i) : hn::Set(A::d, common),
                                    hn::Set(A::d, 1 / A::min_n0));
        typename A::real scores[Wide ? constellation::max_order : 1 << most_narrow_bits], best[2];
        best[0] = best[1] = hn::Set(A::d, -1e30F);
        for (size_t pair = 0; pair < order; pair += 2) {
            for (size_t v = 0; v < 2; ++v) {
                scores[pair + v] = hn::MulAdd(weight, search.metrics[pair + v].of(A::d, real, imag),
                                              hn::Set(A::d, priors[pair + v]));
                best[v] = hn::Max(best[v], scores[pair + v]);
            }
        }
        const auto top = hn::Max(best[0], best[1]);
        for (size_t pair = 0; pair < order / 2; ++pair)
            A::template store_likelihoods<Wide>(hn::Sub(scores[2 * pair], top),
                                                hn::Sub(scores[2 * pair + 1], top), hn::Zero(A::d),
                                                out + cell_offset<Llr>(order, i, pair));
    }
}

//! The same for one axis of square QAM. With so few points, all their scores stay in registers.
template <class Llr, size_t Order>
void levels_likelihoods(const axis_split& axes, const float* y, const float* weights, size_t count,
                        typename detector_kernels<Llr>::cell* HWY_RESTRICT out)
{
    using A = arithmetic<Llr>;
    using T = hn::TFromV<typename A::real>;
    point_metric<T> metrics[Order];
    T priors[Order];
    for (size_t level = 0; level < Order; ++level) {
        metrics[level] = { axes.levels[level], A::likelihood_scale };
        priors[level] = axes.log_priors[level] * A::likelihood_scale;
    }
    for (size_t i = 0; i < round_up(count, likelihood_tile); i += hn::Lanes(A::d)) {
        const auto value = A::load_real(y + i);
        const auto weight = hn::Min(A::load_real(weights + i), hn::Set(A::d, 1 / A::min_n0));
        typename A::real scores[Order], best[2];
#pragma GCC unroll 16
        for (size_t level = 0; level < Order; ++level) {
            const auto metric = hn::MulAdd(value, hn::Set(A::d, metrics[level].per_real),
                                           hn::Set(A::d, metrics[level].offset));
            scores[level] = hn::MulAdd(weight, metric, hn::Set(A::d, priors[level]));
            best[level % 2] = level < 2 ? scores[level] : hn::Max(best[level % 2], scores[level]);
        }
        const auto top = hn::Max(best[0], best[1]);
#pragma GCC unroll 8
        for (size_t pair = 0; pair < Order / 2; ++pair)
            A::template store_likelihoods<false>(hn::Sub(scores[2 * pair], top),
                                                 hn::Sub(scores[2 * pair + 1], top), hn::Zero(A::d),
                                                 out + cell_offset<Llr>(Order, i, pair));
    }
}

template <class Llr>
void axis_likelihoods(const axis_split& axes, const float* y, const float* weights, size_t count,
                      typename detector_kernels<Llr>::cell* out)
{
    const size_t order = axes.levels.size();
    (order == 4   ? levels_likelihoods<Llr, 4>
     : order == 8 ? levels_likelihoods<Llr, 8>
                  : levels_likelihoods<Llr, 16>)(axes, y, weights, count, out);
}

HWY_INLINE bool is_wide(size_t order) { return order > 1 << most_narrow_bits; }

template <class Llr>
void likelihoods(const constellation& points, received_planes y, float n0,
                 typename detector_kernels<Llr>::cell* out)
{
    const bool wide = is_wide(points.order());
    if (points.is_dvbs2())
        octant_likelihoods<Llr>(points, y, n0, out);
    else if (const auto& split = points.split())
        (wide ? ring_likelihoods<Llr, true> : ring_likelihoods<Llr, false>)(*split, y, n0, out);
    else
        (wide ? full_likelihoods<Llr, true>
              : full_likelihoods<Llr, false>)(points.points().data(), nullptr, points.order(), y,
                                              nullptr, 1 / n0, out);
}

template <class Llr>
void weighted_likelihoods(const symbol* points, const float* log_priors, size_t order,
                          received_planes y, const float* weights,
                          typename detector_kernels<Llr>::cell* out)
{
    (is_wide(order) ? full_likelihoods<Llr, true>
                    : full_likelihoods<Llr, false>)(points, log_priors, order, y, weights, 0, out);
}

} // namespace gr::apskshape::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
