#include "detector_kernels.h"
#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "coding/kernels/detector_kernels.cc"
#include <hwy/foreach_target.h>

#include "demap-inl.h"
#include "shaping-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::apskshape::HWY_NAMESPACE
{
namespace
{

template <class Llr>
const detector_kernels<Llr>* kernel_set()
{
    static constexpr detector_kernels<Llr> set = { likelihoods<Llr>, weighted_likelihoods<Llr>,
                                                   axis_likelihoods<Llr>, demap<Llr>,
                                                   decode_shaping<Llr> };
    return &set;
}

const detector_kernels<int8_t>* fixed_set() { return kernel_set<int8_t>(); }
const detector_kernels<float>* float_set() { return kernel_set<float>(); }

template <class Search>
distance_sums sum_distances_by(const Search& best, const symbol* received, size_t count)
{
    const hn::ScalableTag<float> d;
    using V = hn::Vec<decltype(d)>;
    constexpr size_t lanes = hn::MaxLanes(d);
    constexpr size_t chunk = 1024; // sums in float stay accurate this far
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

distance_sums sum_distances(const constellation& points, const symbol* received, size_t count)
{
    if (points.is_dvbs2())
        return sum_distances_by(octant_search<float>(points, 1), received, count);
    if (const auto& axes = points.axes())
        return sum_distances_by(axis_search<float>(*axes), received, count);
    if (const auto& split = points.split())
        return sum_distances_by(ring_search<float>(*split, 1), received, count);
    return sum_distances_by(full_search<float>(points.points().data(), points.order(), 1), received,
                            count);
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
