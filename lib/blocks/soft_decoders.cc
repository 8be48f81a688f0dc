#include "coding/matching_stage.h"
#include "frame_block.h"
#include "point_list.h"
#include "shaped_mode.h"
#include "symbol_noise.h"
#include <gnuradio/apskshape/soft_stages.h>
#include <algorithm>
#include <atomic>
#include <cmath>
#include <complex>

namespace gr::apskshape
{
namespace
{

//! Points as the demapper needs them: at least four, at a mean energy of 1.
struct unit_points {
    constellation points;
    size_t bits;      //!< in the stream. With 1, each point stands twice, and a second bit is idle.
    float energy = 1; //!< in the stream
};

unit_points unit_points_of(const constellation& points)
{
    return { points, static_cast<size_t>(points.bits_per_symbol()) };
}

unit_points unit_points_of(const std::vector<symbol>& points)
{
    const size_t bits = label_bits(points);
    std::vector<std::complex<double>> listed;
    float energy = 0;
    for (const symbol x : points) {
        listed.insert(listed.end(), bits == 1 ? 2 : 1, x);
        energy += std::norm(x) / static_cast<float>(points.size());
    }
    return { constellation::unchecked(listed), bits, energy };
}

class soft_demapper_impl final : public soft_demapper, public frame_block
{
public:
    soft_demapper_impl(unit_points points, std::optional<float> n0, bool exact,
                       const block_plan& plan)
        : gr::block("soft_demapper", signature(plan.inputs), signature(plan.outputs)),
          frame_block(plan), d_unit(std::move(points)), d_symbols(plan.inputs[0].items),
          d_noise(d_unit.points, n0, plan.unit), d_exact(exact)
    {
    }

    void set_n0(std::optional<float> n0) override { d_noise.set_n0(n0); }

private:
    void process(frame& work) override
    {
        const size_t count = work.units * d_symbols;
        d_received.assign(work.in<symbol>(), work.in<symbol>() + count);
        for (symbol& y : d_received)
            y *= 1 / std::sqrt(d_unit.energy);
        const noise_levels noise =
            d_noise.of(work, d_received.data(), count, length_key(), d_unit.energy);
        if (noise.had_bad_tag)
            warn_once("weights", symbol_noise::bad_tag_warning);
        if (d_unit.bits > 1)
            return demap_received(noise, work.in<float>(1), work.out<float>());
        // A lone bit's own prior has no bearing on its extrinsic LLR.
        std::vector<float> pairs(2 * count);
        demap_received(noise, nullptr, pairs.data());
        for (size_t i = 0; i < count; ++i)
            work.out<float>()[i] = pairs[2 * i];
    }

    void demap_received(const noise_levels& noise, const float* priors, float* out) const
    {
        const symbol* const y = d_received.data();
        const size_t count = d_received.size();
        if (!noise.weights.empty())
            demap_weighted(d_unit.points, y, noise.weights.data(), count, priors, out, d_exact,
                           noise.points.data());
        else if (const auto estimate = d_noise.estimator().estimate(y, count))
            demap(d_unit.points, y, count, noise.n0.value_or(*estimate), priors, out, d_exact);
        else
            std::fill_n(out, count * d_unit.bits, 0);
    }

    unit_points d_unit;
    size_t d_symbols;
    symbol_noise d_noise;
    bool d_exact;
    std::vector<symbol> d_received;
};

soft_demapper::sptr make_demapper(const unit_points& points, size_t symbols, unit_kind unit,
                                  std::optional<float> n0, bool exact,
                                  const stream_options& streams, bool n0_input)
{
    block_plan plan = { symbol_ports(symbols, n0_input),
                        { port_of(item_kind::llr, symbols * points.bits) },
                        streams,
                        unit };
    plan.inputs.push_back(port_of(item_kind::llr, symbols * points.bits, true));
    return gnuradio::make_block_sptr<soft_demapper_impl>(points, n0, exact, plan);
}

shaping_decoder::sptr make_shaping_decoder(const shaping_code& code, size_t words, unit_kind unit,
                                           bool exact, const stream_options& streams)
{
    const size_t c = words * code.n(), d = words * code.k();
    return make_function_block<shaping_decoder>(
        "shaping_decoder",
        { { port_of(item_kind::llr, c), port_of(item_kind::llr, d, true) },
          { port_of(item_kind::llr, d), port_of(item_kind::llr, c, true) },
          streams,
          unit },
        [code, words, exact](frame& work) {
            decode_shaping(code, work.in<float>(0), work.in<float>(1), work.units * words,
                           work.out<float>(0), work.out<float>(1), exact);
        });
}

class ldpc_decoder_impl final : public ldpc_decoder, public frame_block
{
public:
    ldpc_decoder_impl(const ldpc_code& code, int max_iterations, decoder_options options,
                      const block_plan& plan)
        : gr::block("ldpc_decoder", signature(plan.inputs), signature(plan.outputs)),
          frame_block(plan), d_max_iterations(checked_iterations(max_iterations)),
          d_decoder(ldpc_decoder_core::make(code, options)),
          d_information(code.information_positions()), d_llrs(code.n())
    {
        register_reports();
    }

    void set_max_iterations(int limit) override { d_max_iterations = checked_iterations(limit); }

private:
    void process(frame& work) override
    {
        const auto* const priors = work.in<float>(1);
        const auto add_priors = [&](float* sum) {
            for (size_t i = 0; priors && i < d_information.size(); ++i)
                sum[d_information[i]] += std::isnan(priors[i]) ? 0 : priors[i];
        };
        std::copy_n(work.in<float>(), d_llrs.size(), d_llrs.data());
        add_priors(d_llrs.data());
        work.report = d_decoder->decode(d_llrs.data(), d_max_iterations, work.out<uint8_t>(),
                                        work.out<float>(1));
        add_priors(work.out<float>(1));
    }

    std::atomic<int> d_max_iterations;
    std::unique_ptr<ldpc_decoder_core> d_decoder;
    std::vector<int> d_information;
    std::vector<float> d_llrs;
};

class dematcher_impl final : public dematcher, public frame_block
{
public:
    dematcher_impl(const mode& mode, const block_plan& plan)
        : gr::block("dematcher", signature(plan.inputs), signature(plan.outputs)),
          frame_block(plan), d_stage(mode), d_k(mode.k())
    {
    }

    uint64_t failed_frames() const override { return d_failed; }

private:
    void process(frame& work) override
    {
        if (d_stage.decode(work.in<uint8_t>(), work.out<uint8_t>()))
            return;
        std::fill_n(work.out<uint8_t>(), d_k, 0);
        ++d_failed;
        warn_once("failed",
                  "a frame had more wrong bits than its BCH code corrects, and gave zeros");
    }

    matching_stage d_stage;
    size_t d_k;
    std::atomic<uint64_t> d_failed = 0;
};

} // namespace

soft_demapper::sptr soft_demapper::make(const mode::sptr& mode, std::optional<float> n0, bool exact,
                                        const stream_options& streams, bool n0_input)
{
    checked_mode(mode);
    return make_demapper(unit_points_of(mode->points()), mode->symbols(), unit_kind::frame, n0,
                         exact, streams, n0_input);
}

soft_demapper::sptr soft_demapper::make(const constellation& points, std::optional<float> n0,
                                        bool exact, const stream_options& streams, bool n0_input)
{
    return make_demapper(unit_points_of(points), 1, unit_kind::word, n0, exact, streams, n0_input);
}

soft_demapper::sptr soft_demapper::make(const std::vector<symbol>& points, std::optional<float> n0,
                                        bool exact, const stream_options& streams, bool n0_input)
{
    return make_demapper(unit_points_of(points), 1, unit_kind::word, n0, exact, streams, n0_input);
}

shaping_decoder::sptr shaping_decoder::make(const mode::sptr& mode, bool exact,
                                            const stream_options& streams)
{
    const shaping_code& code = shaping_of(mode, "shaping_decoder");
    return make_shaping_decoder(code, mode->layout().shaping_blocks, unit_kind::frame, exact,
                                streams);
}

shaping_decoder::sptr shaping_decoder::make(const shaping_code& code, bool exact,
                                            const stream_options& streams)
{
    return make_shaping_decoder(code, 1, unit_kind::word, exact, streams);
}

dematcher::sptr dematcher::make(const mode::sptr& mode, const stream_options& streams)
{
    const port information = port_of(item_kind::bit, checked_mode(mode)->ldpc().k());
    const block_plan plan = { { information }, { port_of(item_kind::bit, mode->k()) }, streams };
    return gnuradio::make_block_sptr<dematcher_impl>(*mode, plan);
}

ldpc_decoder::sptr ldpc_decoder::make(const mode::sptr& mode, int max_iterations,
                                      decoder_options options, const stream_options& streams)
{
    return make(checked_mode(mode)->ldpc(), max_iterations, options, streams);
}

ldpc_decoder::sptr ldpc_decoder::make(const ldpc_code& code, int max_iterations,
                                      decoder_options options, const stream_options& streams)
{
    const block_plan plan = {
        { port_of(item_kind::llr, code.n()), port_of(item_kind::llr, code.k(), true) },
        { port_of(item_kind::bit, code.k()), port_of(item_kind::llr, code.n(), true) },
        streams
    };
    return gnuradio::make_block_sptr<ldpc_decoder_impl>(code, max_iterations, options, plan);
}

} // namespace gr::apskshape
