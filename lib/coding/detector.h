#pragma once

#include "demapper.h"
#include <algorithm>

namespace gr::apskshape
{

/*!
 * All of the receiver that lies between the channel and the LDPC decoder: the demapper, the
 * shaping decoder and the interleavers. Code bits are in grouped order.
 */
template <class Llr>
class detector
{
public:
    explicit detector(const mode& mode)
        : d_shaping(mode.shaping()), d_wiring(mode), d_demapper(mode.points(), mode.symbols()),
          d_priors(d_wiring.buffer_size()), d_extrinsic(d_wiring.buffer_size()),
          d_codeword_priors(d_wiring.codewords.size()),
          d_codeword_extrinsic(d_wiring.codewords.size())
    {
    }

    //! Begins a frame, with the constellation's own priors.
    void reset_priors()
    {
        std::fill(d_priors.begin(), d_priors.end(), 0);
        d_demapper.write_initial_priors(d_priors.data());
    }

    void load(const symbol* received, float n0, size_t erased)
    {
        d_demapper.load(received, n0, erased);
    }
    void load(const observation& frame) { d_demapper.load(frame); }

    //! La(z) in nats, without the planes' padding.
    void label_priors(float* llrs) const
    {
        const plane_shape& shape = d_wiring.labels;
        for (size_t plane = 0; plane < shape.planes; ++plane)
            llrs = std::transform(&d_priors[plane * shape.stride],
                                  &d_priors[plane * shape.stride] + shape.items, llrs,
                                  [](Llr prior) { return llr_to_nats(prior); });
    }

    //! Le(u) to La(d) and La(s2)
    void interleave(const Llr* code_bits)
    {
        d_wiring.code_bits.scatter(code_bits, d_priors.data());
    }

    //! La(d) to La(s1)
    void update_shaped_priors()
    {
        if (!d_shaping)
            return;
        decode_shaping(*d_shaping, nullptr, d_codeword_extrinsic.data());
        for (size_t plane = 0; plane < d_wiring.codewords.planes; ++plane)
            d_wiring.shaped_bits[plane].scatter(
                &d_codeword_extrinsic[plane * d_wiring.codewords.stride], d_priors.data());
    }

    //! La(z) to Le(z)
    void demap() { d_demapper.update(d_priors.data(), d_extrinsic.data()); }

    //! Le(s1) to Le(d)
    void update_shaping_inputs()
    {
        if (!d_shaping)
            return;
        for (size_t plane = 0; plane < d_wiring.codewords.planes; ++plane)
            d_wiring.shaped_bits[plane].gather(
                d_extrinsic.data(), &d_codeword_priors[plane * d_wiring.codewords.stride]);
        decode_shaping(*d_shaping, &d_extrinsic[d_wiring.labels.size()], nullptr);
    }

    //! Le(d) and Le(s2) to La(u)
    void deinterleave(Llr* code_bits) const
    {
        d_wiring.code_bits.gather(d_extrinsic.data(), code_bits);
    }

private:
    void decode_shaping(shaping_plan& plan, Llr* message_extrinsic, Llr* codeword_extrinsic)
    {
        detector_kernels<Llr>::get().decode_shaping(
            plan, d_wiring.codewords.items, d_wiring.codewords.stride, d_codeword_priors.data(),
            &d_priors[d_wiring.labels.size()], message_extrinsic, codeword_extrinsic);
    }

    std::optional<shaping_plan> d_shaping;
    wiring d_wiring;
    demapper<Llr> d_demapper;
    aligned_vector<Llr> d_priors, d_extrinsic, d_codeword_priors, d_codeword_extrinsic;
};

} // namespace gr::apskshape
