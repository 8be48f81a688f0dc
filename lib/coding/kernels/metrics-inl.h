// How near a symbol lies to the points. Highway includes this file once for each target.

#if defined(APSKSHAPE_METRICS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef APSKSHAPE_METRICS_INL_H
#undef APSKSHAPE_METRICS_INL_H
#else
#define APSKSHAPE_METRICS_INL_H
#endif

#include "arithmetic-inl.h"
#include <algorithm>
#include <array>

HWY_BEFORE_NAMESPACE();
namespace gr::apskshape::HWY_NAMESPACE
{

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
 * The metric of the point nearest to a symbol, for DVB-S2's geometry. That is the same in all eight
 * octants, so it folds the symbol into the first and tries only the points there.
 */
template <class T>
class octant_search
{
public:
    octant_search(const constellation& points, double scale)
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

/*!
 * The same where the label splits. A point of radius r in direction u has the metric
 * scale * (2 r Re(y u*) - r^2), so one projection serves every ring, and the best phase is the same
 * on all of them.
 */
template <class T>
class ring_search
{
public:
    ring_search(const ring_split& split, double scale)
        : rings(split.radii.size()), phases(split.directions.size())
    {
        for (size_t ring = 0; ring < rings; ++ring) {
            const double radius = split.radii[ring];
            d_slopes[ring] = static_cast<T>(2 * scale * radius);
            d_offsets[ring] = static_cast<T>(-scale * radius * radius);
        }
        for (size_t phase = 0; phase < phases; ++phase)
            d_directions[phase] = std::complex<T>(split.directions[phase]);
    }

    template <class D, class V>
    HWY_INLINE V project(D d, size_t phase, V real, V imag) const
    {
        const std::complex<T> u = d_directions[phase];
        return hn::MulAdd(real, hn::Set(d, u.real()), hn::Mul(imag, hn::Set(d, u.imag())));
    }

    template <class D, class V>
    HWY_INLINE V on_ring(D d, size_t ring, V projection) const
    {
        return hn::MulAdd(projection, hn::Set(d, d_slopes[ring]), hn::Set(d, d_offsets[ring]));
    }

    template <class D, class V>
    HWY_INLINE V on_best_ring(D d, V projection) const
    {
        V best = on_ring(d, 0, projection);
        for (size_t ring = 1; ring < rings; ++ring)
            best = hn::Max(best, on_ring(d, ring, projection));
        return best;
    }

    template <class D, class V>
    HWY_INLINE V of(D d, V real, V imag) const
    {
        V longest = project(d, 0, real, imag);
        for (size_t phase = 1; phase < phases; ++phase)
            longest = hn::Max(longest, project(d, phase, real, imag));
        return on_best_ring(d, longest);
    }

    static constexpr size_t most_rings = constellation::max_order / 4;
    static constexpr size_t most_phases = constellation::max_order / 2;
    size_t rings, phases;

private:
    std::array<T, most_rings> d_slopes{}, d_offsets{};
    std::array<std::complex<T>, most_phases> d_directions;
};

//! The same for square QAM, where each axis has its own best level.
template <class T>
struct axis_search {
    explicit axis_search(const axis_split& axes)
    {
        for (const symbol level : axes.levels)
            if (level.real() >= 0)
                metrics[count++] = { level, 1 };
    }

    template <class D, class V>
    HWY_INLINE V of(D d, V real, V imag) const
    {
        V on_i = hn::Set(d, -1e30F), on_q = on_i;
        for (size_t i = 0; i < count; ++i) {
            const V slope = hn::Set(d, metrics[i].per_real), offset = hn::Set(d, metrics[i].offset);
            on_i = hn::Max(on_i, hn::MulAdd(hn::Abs(real), slope, offset));
            on_q = hn::Max(on_q, hn::MulAdd(hn::Abs(imag), slope, offset));
        }
        return hn::Add(on_i, on_q);
    }

    size_t count = 0;
    std::array<point_metric<T>, 16> metrics;
};

//! The same for points anywhere. It tries them all.
template <class T>
struct full_search {
    full_search(const symbol* points, size_t order, double scale) : order(order)
    {
        for (size_t point = 0; point < order; ++point)
            metrics[point] = { points[point], scale };
    }

    template <class D, class V>
    HWY_INLINE V of(D d, V real, V imag) const
    {
        V best = metrics[0].of(d, real, imag);
        for (size_t point = 1; point < order; ++point)
            best = hn::Max(best, metrics[point].of(d, real, imag));
        return best;
    }

    size_t order;
    std::array<point_metric<T>, constellation::max_order> metrics;
};

} // namespace gr::apskshape::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
