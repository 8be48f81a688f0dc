#pragma once

#include "kernels/detector_kernels.h"
#include "llr.h"
#include "observation.h"
#include "wiring.h"
#include <algorithm>

namespace gr::apskshape
{

//! The MAP demapper (Valenti and Xiang, section II-B). It keeps the likelihoods, which do not
//! change between iterations.
template <class Llr>
class demapper
{
public:
    demapper(constellation points, size_t symbols)
        : d_points(std::move(points)), d_shape(symbols, d_points.bits_per_symbol()),
          d_real(d_shape.stride), d_imag(d_shape.stride), d_weights(d_shape.stride),
          d_likelihoods(d_shape.stride * d_points.order() / 2 * kernels::cells_per_pair)
    {
    }

    //! The last `erased` symbols say nothing.
    void load(const symbol* received, float n0, size_t erased = 0)
    {
        d_erased = std::min(erased, d_shape.items);
        kernels::get().likelihoods(d_points, split(received), n0, d_likelihoods.data());
    }

    void load(const observation& frame)
    {
        d_erased = 0;
        std::copy_n(frame.weights, d_shape.items, d_weights.data());
        kernels::get().weighted_likelihoods(frame.points, d_points.order(), split(frame.received),
                                            d_weights.data(), d_likelihoods.data());
    }

    void write_initial_priors(Llr* priors) const
    {
        for (int bit = 0; bit < d_points.bits_per_symbol(); ++bit)
            std::fill_n(priors + bit * d_shape.stride, d_shape.stride,
                        llr_from_nats<Llr>(d_points.prior(bit)));
    }

    //! La(z) to Le(z), both in planes.
    void update(const Llr* priors, Llr* extrinsic) const
    {
        kernels::get().demap(d_points.bits_per_symbol(), d_likelihoods.data(), d_shape.items,
                             d_shape.stride, priors, extrinsic);
        for (size_t plane = 0; plane < d_shape.planes; ++plane)
            std::fill_n(extrinsic + plane * d_shape.stride + d_shape.items - d_erased, d_erased, 0);
    }

private:
    using kernels = detector_kernels<Llr>;

    //! A symbol that is not finite or is absurdly large reads as 0.
    received_planes split(const symbol* received)
    {
        constexpr float largest = 1e6F;
        const auto* const parts = reinterpret_cast<const float*>(received);
        float* __restrict const real = d_real.data();
        float* __restrict const imag = d_imag.data();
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
    aligned_vector<float> d_real, d_imag, d_weights;
    aligned_vector<typename kernels::cell> d_likelihoods;
};

} // namespace gr::apskshape
