#include "coding/bicm_id_loop.h"
#include "coding/worker_pool.h"
#include "data_format.h"
#include "frame_block.h"
#include "symbol_noise.h"
#include <atomic>
#include <utility>
#include <vector>

namespace gr::apskshape
{
namespace
{

class iterative_decoder_impl final : public iterative_decoder, public frame_block
{
public:
    iterative_decoder_impl(const mode& mode, std::optional<float> n0, int max_iterations,
                           const decoder_options& options, size_t threads, data_format format,
                           const block_plan& plan)
        : gr::block("iterative_decoder", signature(plan.inputs), signature(plan.outputs)),
          frame_block(plan, threads == 1 ? 1 : 3 * threads), d_symbols(mode.symbols()),
          d_noise(mode.points(), n0, plan.unit), d_format(std::move(format)),
          d_max_iterations(checked_iterations(max_iterations))
    {
        register_reports();
        for (size_t thread = 0; thread < threads; ++thread)
            d_loops.push_back(bicm_id_loop::make(mode, options));
        if (threads > 1)
            d_pool.emplace(threads);
    }

    void set_n0(std::optional<float> n0) override { d_noise.set_n0(n0); }
    void set_max_iterations(int limit) override { d_max_iterations = checked_iterations(limit); }

private:
    void process(frame& work) override
    {
        noise_levels noise = d_noise.of(work, work.in<symbol>(), d_symbols, length_key());
        if (noise.had_bad_tag)
            warn_once("weights", symbol_noise::bad_tag_warning);
        const auto decode = [this, &work, noise = std::move(noise)](size_t worker) {
            bicm_id_loop& loop = *d_loops[worker];
            const auto* const y = work.in<symbol>();
            std::vector<uint8_t> bits(d_format.k());
            if (noise.weights.empty())
                work.report = loop.decode(y, noise.n0, d_max_iterations, bits.data(), nullptr);
            else
                work.report = loop.decode({ y, noise.weights.data(), noise.points.data() },
                                          d_max_iterations, bits.data(), nullptr);
            d_format.from_bits(std::move(bits), work.out<uint8_t>());
        };
        if (d_pool)
            work.pending = d_pool->submit(worker_pool::task(decode));
        else
            decode(0);
    }

    size_t d_symbols;
    symbol_noise d_noise;
    data_format d_format;
    std::atomic<int> d_max_iterations;
    std::vector<std::unique_ptr<bicm_id_loop>> d_loops;
    std::optional<worker_pool> d_pool; // last, so that its threads end first
};

} // namespace

iterative_decoder::sptr iterative_decoder::make(const mode::sptr& mode, std::optional<float> n0,
                                                int max_iterations, decoder_options options,
                                                int threads, const stream_options& streams,
                                                const data_options& data, bool n0_input)
{
    const data_format format(checked_mode(mode)->k(), data);
    return gnuradio::make_block_sptr<iterative_decoder_impl>(
        *mode, n0, max_iterations, options, checked_threads(threads), format,
        block_plan{ symbol_ports(mode->symbols(), n0_input), { format.data_port() }, streams });
}

} // namespace gr::apskshape
