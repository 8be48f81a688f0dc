#include "coding/bicm_id_loop.h"
#include "coding/worker_pool.h"
#include "frame_block.h"
#include "live_n0.h"
#include <gnuradio/apskshape/coding_blocks.h>

namespace gr::apskshape
{
namespace
{

class iterative_decoder_impl final : public iterative_decoder, public frame_block
{
public:
    iterative_decoder_impl(const mode& mode, std::optional<float> n0, int max_iterations,
                           const decoder_options& options, size_t threads,
                           const std::vector<port>& inputs, const std::vector<port>& outputs)
        : gr::block("iterative_decoder", signature(inputs), signature(outputs)),
          frame_block(inputs, outputs, threads == 1 ? 1 : 3 * threads), d_n0(n0),
          d_max_iterations(checked_iterations(max_iterations))
    {
        register_reports();
        for (size_t thread = 0; thread < threads; ++thread)
            d_loops.push_back(bicm_id_loop::make(mode, options));
        if (threads > 1)
            d_pool.emplace(threads);
    }

    void set_n0(std::optional<float> n0) override { d_n0.set(n0); }
    void set_max_iterations(int limit) override { d_max_iterations = checked_iterations(limit); }

private:
    void process(frame& work) override
    {
        const auto decode = [this, &work](size_t worker) {
            work.report = d_loops[worker]->decode(work.in<symbol>(), d_n0.get(), d_max_iterations,
                                                  work.out<uint8_t>(), nullptr);
        };
        if (d_pool)
            work.pending = d_pool->submit(worker_pool::task(decode));
        else
            decode(0);
    }

    live_n0 d_n0;
    std::atomic<int> d_max_iterations;
    std::vector<std::unique_ptr<bicm_id_loop>> d_loops;
    std::optional<worker_pool> d_pool; // last, so that its threads end first
};

} // namespace

iterative_decoder::sptr iterative_decoder::make(const mode::sptr& mode, std::optional<float> n0,
                                                int max_iterations, decoder_options options,
                                                int threads)
{
    checked_mode(mode);
    return gnuradio::make_block_sptr<iterative_decoder_impl>(
        *mode, n0, max_iterations, options, checked_threads(threads),
        std::vector{ port_of<symbol>(mode->symbols()) },
        std::vector{ port_of<uint8_t>(mode->k()) });
}

} // namespace gr::apskshape
