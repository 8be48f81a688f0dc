#include "checks.h"
#include "choose_decoder.h"
#include "demapper.h"
#include "noise_estimator.h"
#include "weights.h"
#include <gnuradio/apskshape/soft_stages.h>
#include <algorithm>

namespace gr::apskshape
{
namespace
{

//! Items handled at a time, which bounds the memory for any input.
constexpr size_t chunk = 2048;

//! LLRs in planes, with conversion from and to nats in transmission order.
template <class Llr>
struct llr_planes {
    llr_planes(size_t items, size_t planes) : shape(items, planes), llrs(shape.size()) {}

    void read(const float* nats)
    {
        for (size_t item = 0; item < shape.items; ++item)
            for (size_t plane = 0; plane < shape.planes; ++plane)
                llrs[plane * shape.stride + item] = llr_from_nats<Llr>(*nats++);
    }

    void write(float* nats) const
    {
        for (size_t item = 0; item < shape.items; ++item)
            for (size_t plane = 0; plane < shape.planes; ++plane)
                *nats++ = llr_to_nats(llrs[plane * shape.stride + item]);
    }

    plane_shape shape;
    aligned_vector<Llr> llrs;
};

//! `load` gives a demapper the chunk of symbols from `first` on.
template <class Llr, class Load>
void demap_chunks(const constellation& points, size_t count, const float* priors, float* extrinsic,
                  Load load)
{
    const size_t bits = points.bits_per_symbol();
    for (size_t first = 0; first < count; first += chunk) {
        const size_t size = std::min(chunk, count - first);
        demapper<Llr> stage(points, size);
        llr_planes<Llr> in(size, bits), out = in;
        if (priors)
            in.read(priors + first * bits);
        else
            stage.write_initial_priors(in.llrs.data());
        load(stage, first, size);
        stage.update(in.llrs.data(), out.llrs.data());
        out.write(extrinsic + first * bits);
    }
}

template <class Llr>
void decode_shaping_chunk(shaping_plan& plan, const float* codeword_llrs,
                          const float* message_priors, size_t blocks, float* message_extrinsic,
                          float* codeword_extrinsic)
{
    llr_planes<Llr> c_in(blocks, plan.n), c_out = c_in, d_in(blocks, plan.k), d_out = d_in;
    c_in.read(codeword_llrs);
    if (message_priors)
        d_in.read(message_priors);
    detector_kernels<Llr>::get().decode_shaping(plan, blocks, c_in.shape.stride, c_in.llrs.data(),
                                                d_in.llrs.data(), d_out.llrs.data(),
                                                c_out.llrs.data());
    d_out.write(message_extrinsic);
    c_out.write(codeword_extrinsic);
}

template <class Ldpc>
class lone_decoder final : public ldpc_decoder_core
{
public:
    lone_decoder(const ldpc_code& code, Ldpc ldpc)
        : d_k(code.k()), d_positions(code.grouped_positions()), d_ldpc(std::move(ldpc)),
          d_grouped(code.n() + Ldpc::slack), d_parity(code.n() - code.k() + Ldpc::slack)
    {
    }

    frame_report decode(const float* llrs, int max_iterations, uint8_t* bits,
                        float* extrinsic) override
    {
        checked_iterations(max_iterations);
        put_in_groups(llrs, d_grouped.data());
        d_ldpc.reset();
        d_ldpc.set_channel(d_grouped.data());
        frame_report report = { false, 0, NAN };
        for (; !report.converged && report.iterations < max_iterations; ++report.iterations)
            report.converged = d_ldpc.iterate();
        d_ldpc.decide(bits);
        if (extrinsic) {
            d_ldpc.extrinsic(d_grouped.data());
            for (const uint32_t position : d_positions)
                *extrinsic++ = llr_to_nats(d_grouped[position]);
        }
        return report;
    }

private:
    void put_in_groups(const float* nats, float* grouped) const
    {
        for (const uint32_t position : d_positions)
            grouped[position] = llr_from_nats<float>(*nats++);
    }

    void put_in_groups(const float* nats, int8_t* grouped)
    {
        const layered_kernels& kernels = layered_kernels::get();
        const size_t parity_bits = d_positions.size() - d_k;
        kernels.quantise(nats, d_k, grouped);
        kernels.quantise(nats + d_k, parity_bits, d_parity.data());
        kernels.group_parity(d_parity.data(), static_cast<int>(parity_bits / row_lanes),
                             grouped + d_k);
    }

    size_t d_k;
    std::vector<uint32_t> d_positions;
    Ldpc d_ldpc;
    aligned_vector<typename Ldpc::llr> d_grouped, d_parity;
};

} // namespace

void demap(const constellation& points, const symbol* received, size_t count, float n0,
           const float* priors, float* extrinsic, bool exact)
{
    checked_n0(n0);
    const auto load = [&](auto& stage, size_t first, size_t /*size*/) {
        stage.load(received + first, n0);
    };
    if (exact)
        demap_chunks<float>(points, count, priors, extrinsic, load);
    else
        demap_chunks<int8_t>(points, count, priors, extrinsic, load);
}

void demap_weighted(const constellation& points, const symbol* received, const float* weights,
                    size_t count, const float* priors, float* extrinsic, bool exact,
                    const symbol* arrived)
{
    const auto load = [&](auto& stage, size_t first, size_t size) {
        const screened_weights screened(received + first, weights + first, size);
        stage.load({ received + first, screened.values.data(),
                     arrived ? arrived : points.points().data() });
    };
    if (exact)
        demap_chunks<float>(points, count, priors, extrinsic, load);
    else
        demap_chunks<int8_t>(points, count, priors, extrinsic, load);
}

std::optional<float> estimate_n0(const constellation& points, const symbol* received, size_t count)
{
    return noise_estimator(points).estimate(received, count);
}

void decode_shaping(const shaping_code& code, const float* codeword_llrs,
                    const float* message_priors, size_t blocks, float* message_extrinsic,
                    float* codeword_extrinsic, bool exact)
{
    const size_t n = code.n(), k = code.k();
    shaping_plan plan(code);
    for (size_t i = 0; i < blocks; i += chunk)
        (exact ? decode_shaping_chunk<float>
               : decode_shaping_chunk<int8_t>)(plan, codeword_llrs + i * n,
                                               message_priors ? message_priors + i * k : nullptr,
                                               std::min(chunk, blocks - i),
                                               message_extrinsic + i * k,
                                               codeword_extrinsic + i * n);
}

std::unique_ptr<ldpc_decoder_core> ldpc_decoder_core::make(const ldpc_code& code,
                                                           decoder_options options)
{
    return with_decoder(code, options, [&](auto ldpc) -> std::unique_ptr<ldpc_decoder_core> {
        return std::make_unique<lone_decoder<decltype(ldpc)>>(code, std::move(ldpc));
    });
}

} // namespace gr::apskshape
