#include "receiver.h"
#include "choose_decoder.h"
#include "detector.h"
#include "noise_estimator.h"
#include "require.h"

namespace gr::apskshape
{
namespace
{

int demap_interval(const decoder_options& options)
{
    require(options.demap_interval >= 0, "demap_interval is ", options.demap_interval,
            "; use 1 or more, or 0 for the default");
    if (options.demap_interval > 0)
        return options.demap_interval;
    return options.schedule == schedule::layered ? 2 : 1;
}

template <class Ldpc>
class iterative_receiver final : public receiver
{
public:
    iterative_receiver(const mode& mode, const decoder_options& options, Ldpc ldpc)
        : d_symbols(mode.symbols()), d_feedback(options.feedback),
          d_demap_interval(demap_interval(options)), d_positions(mode.ldpc().grouped_positions()),
          d_noise(mode.points()), d_detector(mode), d_ldpc(std::move(ldpc)),
          d_code_bits(mode.n() + Ldpc::slack)
    {
    }

    frame_report decode(const symbol* received, std::optional<float> n0, int max_iterations,
                        uint8_t* bits, float* llrs, size_t erased) override
    {
        d_ldpc.reset();
        frame_report report = { false, 0, NAN };
        if (const auto estimate = d_noise.estimate(received, d_symbols)) {
            d_detector.load(received, n0.value_or(*estimate), erased);
            report = iterate(max_iterations);
            report.snr_db = -10 * std::log10(*estimate);
        }
        d_ldpc.decide(bits);
        if (llrs) {
            d_ldpc.posterior(d_code_bits.data());
            for (const uint32_t position : d_positions)
                *llrs++ = llr_to_nats(d_code_bits[position]);
        }
        return report;
    }

private:
    frame_report iterate(int max_iterations)
    {
        detect();
        for (int iteration = 1;; ++iteration) {
            const bool converged = d_ldpc.iterate();
            if (converged || iteration >= max_iterations)
                return { converged, iteration };
            if (d_feedback && iteration % d_demap_interval == 0) {
                feed_back();
                detect();
            }
        }
    }

    void detect()
    {
        d_detector.demap();                          // La(z) -> Le(z)
        d_detector.update_shaping_inputs();          // La(c) -> Le(d)
        d_detector.deinterleave(d_code_bits.data()); // Le(v) -> La(u)
        d_ldpc.set_channel(d_code_bits.data());
    }

    void feed_back()
    {
        d_ldpc.extrinsic(d_code_bits.data());
        d_detector.interleave(d_code_bits.data()); // Le(u) -> La(v)
        d_detector.update_shaped_priors();         // La(d) -> La(s1)
    }

    using llr = typename Ldpc::llr;

    size_t d_symbols;
    bool d_feedback;
    int d_demap_interval;
    std::vector<uint32_t> d_positions;
    noise_estimator d_noise;
    detector<llr> d_detector;
    Ldpc d_ldpc;
    aligned_vector<llr> d_code_bits;
};

} // namespace

std::unique_ptr<receiver> receiver::make(const mode& mode, const decoder_options& options)
{
    return with_decoder(mode.ldpc(), options, [&](auto ldpc) -> std::unique_ptr<receiver> {
        return std::make_unique<iterative_receiver<decltype(ldpc)>>(mode, options, std::move(ldpc));
    });
}

} // namespace gr::apskshape
