#include "coding/noise_estimator.h"
#include "frame_block.h"
#include "live_n0.h"
#include "shaped_mode.h"
#include <gnuradio/apskshape/coding_blocks.h>
#include <gnuradio/apskshape/soft_stages.h>
#include <algorithm>

namespace gr::apskshape
{
namespace
{

class soft_demapper_impl final : public soft_demapper, public frame_block
{
public:
    soft_demapper_impl(const mode::sptr& mode, std::optional<float> n0, bool exact,
                       const std::vector<port>& inputs, const std::vector<port>& outputs)
        : gr::block("soft_demapper", signature(inputs), signature(outputs)),
          frame_block(inputs, outputs), d_mode(mode), d_noise(mode->points()), d_n0(n0),
          d_exact(exact)
    {
    }

    void set_n0(std::optional<float> n0) override { d_n0.set(n0); }

private:
    void process(frame& work) override
    {
        const size_t symbols = d_mode->symbols();
        if (const auto estimate = d_noise.estimate(work.in<symbol>(), symbols))
            demap(d_mode->points(), work.in<symbol>(), symbols, d_n0.get().value_or(*estimate),
                  work.in<float>(1), work.out<float>(), d_exact);
        else
            std::fill_n(work.out<float>(), symbols * d_mode->points().bits_per_symbol(), 0);
    }

    mode::sptr d_mode;
    noise_estimator d_noise;
    live_n0 d_n0;
    bool d_exact;
};

} // namespace

soft_demapper::sptr soft_demapper::make(const mode::sptr& mode, std::optional<float> n0, bool exact)
{
    const size_t symbols = checked_mode(mode)->symbols();
    const size_t bits = symbols * mode->points().bits_per_symbol();
    return gnuradio::make_block_sptr<soft_demapper_impl>(
        mode, n0, exact, std::vector{ port_of<symbol>(symbols), port_of<float>(bits, true) },
        std::vector{ port_of<float>(bits) });
}

shaping_decoder::sptr shaping_decoder::make(const mode::sptr& mode, bool exact)
{
    const shaping_code code = shaping_of(mode, "shaping_decoder");
    const frame_layout layout = mode->layout();
    return make_function_block<shaping_decoder>(
        "shaping_decoder",
        { port_of<float>(layout.shaping_outputs), port_of<float>(layout.shaping_inputs, true) },
        { port_of<float>(layout.shaping_inputs), port_of<float>(layout.shaping_outputs, true) },
        [code, layout, exact](frame& work) {
            decode_shaping(code, work.in<float>(0), work.in<float>(1), layout.shaping_blocks,
                           work.out<float>(0), work.out<float>(1), exact);
        });
}

ldpc_decoder::sptr ldpc_decoder::make(const mode::sptr& mode, int max_iterations,
                                      decoder_options options)
{
    const size_t n = checked_mode(mode)->n(), k = mode->k();
    checked_iterations(max_iterations);
    const std::shared_ptr decoder = ldpc_decoder_core::make(mode->ldpc(), options);
    auto decode = [=, llrs = std::vector<float>(n)](frame& work) mutable {
        const auto* const priors = work.in<float>(1);
        const auto add_priors = [&](float* sum) {
            for (size_t i = 0; priors && i < k; ++i)
                sum[i] += std::isnan(priors[i]) ? 0 : priors[i];
        };
        std::copy_n(work.in<float>(), n, llrs.data());
        add_priors(llrs.data());
        work.report =
            decoder->decode(llrs.data(), max_iterations, work.out<uint8_t>(), work.out<float>(1));
        add_priors(work.out<float>(1));
    };
    return make_function_block<ldpc_decoder>(
        "ldpc_decoder", { port_of<float>(n), port_of<float>(k, true) },
        { port_of<uint8_t>(k), port_of<float>(n, true) }, std::move(decode), true);
}

} // namespace gr::apskshape
