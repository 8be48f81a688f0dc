#pragma once

#include "kernels/detector_kernels.h"
#include "llr.h"
#include "observation.h"
#include "wiring.h"
#include <algorithm>

namespace gr::apskshape
{

//! The MAP demapper (Valenti and Xiang, section II-B). It keeps the likelihoods, which do not
//! change between iterations. Square QAM is demapped only once, so its likelihoods are not kept.
template <class Llr>
class demapper
{
public:
    demapper(constellation points, size_t symbols)
        : d_points(std::move(points)), d_shape(symbols, d_points.bits_per_symbol()),
          d_parts(2 * d_shape.stride), d_weights(d_shape.stride)
    {
    }

    //! The last `erased` symbols say nothing.
    void load(const symbol* received, float n0, size_t erased = 0)
    {
        d_erased = std::min(erased, d_shape.items);
        if (d_points.log_priors().empty()) {
            d_by_axis = false;
            kernels::get().likelihoods(d_points, split(received), n0, likelihoods_of_whole());
            return;
        }
        std::fill_n(d_weights.data(), d_shape.items, 1 / n0);
        weigh(received, d_points.points().data());
    }

    void load(const observation& frame)
    {
        d_erased = 0;
        std::copy_n(frame.weights, d_shape.items, d_weights.data());
        weigh(frame.received, frame.points);
    }

    void write_initial_priors(Llr* priors) const
    {
        for (int bit = 0; bit < d_points.bits_per_symbol(); ++bit)
            std::fill_n(priors + bit * d_shape.stride, d_shape.stride,
                        llr_from_nats<Llr>(d_points.prior(bit)));
    }

    //! La(z) to Le(z), both in planes.
    void update(const Llr* priors, Llr* extrinsic)
    {
        if (const auto& axes = d_points.axes(); axes && d_by_axis)
            update_by_axis(*axes, priors, extrinsic);
        else
            kernels::get().demap(d_points.bits_per_symbol(), d_likelihoods.data(), d_shape.items,
                                 d_shape.stride, priors, extrinsic);
        for (size_t plane = 0; plane < d_shape.planes; ++plane)
            std::fill_n(extrinsic + plane * d_shape.stride + d_shape.items - d_erased, d_erased, 0);
    }

private:
    using kernels = detector_kernels<Llr>;

    typename kernels::cell* likelihoods_of(size_t values, size_t order)
    {
        d_likelihoods.resize(
            std::max(d_likelihoods.size(), values * order / 2 * kernels::cells_per_pair));
        return d_likelihoods.data();
    }
    typename kernels::cell* likelihoods_of_whole()
    {
        return likelihoods_of(d_shape.stride, d_points.order());
    }

    void weigh(const symbol* received, const symbol* points)
    {
        const received_planes y = split(received);
        d_by_axis = axes_of(d_points, points) != nullptr;
        if (d_by_axis)
            return;
        const std::vector<float>& priors = d_points.log_priors();
        kernels::get().weighted_likelihoods(points, priors.empty() ? nullptr : priors.data(),
                                            d_points.order(), y, d_weights.data(),
                                            likelihoods_of_whole());
    }

    // By axis, a frame is twice as many real values, and each pair of label planes is one plane.
    void update_by_axis(const axis_split& axes, const Llr* priors, Llr* extrinsic)
    {
        constexpr size_t tile = 512; // its likelihoods stay in the first cache
        const kernels& kernel = kernels::get();
        typename kernels::cell* const cells = likelihoods_of(tile, axes.levels.size());
        for (size_t start = 0; start < d_shape.items; start += tile) {
            const size_t count = std::min(tile, d_shape.items - start);
            for (const size_t first : { start, d_shape.stride + start }) {
                kernel.axis_likelihoods(axes, &d_parts[first], &d_weights[start], count, cells);
                kernel.demap(d_points.bits_per_symbol() / 2, cells, count, 2 * d_shape.stride,
                             priors + first, extrinsic + first);
            }
        }
    }

    //! A symbol that is not finite or is absurdly large reads as 0.
    received_planes split(const symbol* received)
    {
        constexpr float largest = 1e6F;
        const auto* const parts = reinterpret_cast<const float*>(received);
        float* __restrict const real = d_parts.data();
        float* __restrict const imag = &d_parts[d_shape.stride];
        for (size_t i = 0; i < d_shape.items; ++i) {
            const float x = parts[2 * i], y = parts[2 * i + 1];
            const bool usable = std::abs(x) + std::abs(y) < largest;
            real[i] = usable ? x : 0;
            imag[i] = usable ? y : 0;
        }
        return { real, imag, d_shape.items };
    }

    constellation d_points;
    plane_shape d_shape;
    size_t d_erased = 0;
    bool d_by_axis = false;
    aligned_vector<float> d_parts; //!< I, and then Q
    aligned_vector<float> d_weights;
    aligned_vector<typename kernels::cell> d_likelihoods;
};

} // namespace gr::apskshape
