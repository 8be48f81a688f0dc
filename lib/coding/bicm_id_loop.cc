#include "bicm_id_loop.h"
#include "choose_decoder.h"
#include "detector.h"
#include "matching_stage.h"
#include "noise_estimator.h"
#include "require.h"
#include "weights.h"
#include <gnuradio/apskshape/stage_times.h>
#include <algorithm>
#include <chrono>
#include <utility>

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

//! With Gray-labelled QPSK, one bit says nothing about the other. Shaped QAM gains 0.003 dB.
bool gains_from_feedback(const mode& mode)
{
    if (mode.points().axes())
        return false;
    const std::vector<symbol>& x = mode.points().points();
    return x.size() != 4 || mode.shaping() || std::abs(x[0] + x[3]) > 1e-5F ||
           std::abs(x[1] + x[2]) > 1e-5F || std::abs(std::abs(x[0]) - std::abs(x[1])) > 1e-5F;
}

enum stage : uint8_t { noise, likelihoods, demapping, shaping, interleaving, ldpc_iteration };

struct untimed {
    void lap(stage /*ended*/) {}
};

//! Adds the time since the last lap to the stage that has just ended.
struct stopwatch {
    void lap(stage ended)
    {
        const auto now = std::chrono::steady_clock::now();
        seconds[ended] += std::chrono::duration<double>(now - std::exchange(last, now)).count();
        ++laps[ended];
    }

    std::chrono::steady_clock::time_point last;
    std::array<double, ldpc_iteration + 1> seconds{}, laps{};
};

template <class Ldpc, class Timer = untimed>
class loop final : public bicm_id_loop
{
public:
    loop(const mode& mode, const decoder_options& options, Ldpc ldpc)
        : d_symbols(mode.symbols()),
          // The floating-point decoders are the reference, and take none.
          d_shortcuts(options.shortcuts && std::is_integral_v<llr>),
          d_feedback(options.feedback && (!d_shortcuts || gains_from_feedback(mode))),
          d_may_demap_more(options.demap_interval == 0),
          d_code_rate(static_cast<double>(mode.ldpc().k()) / mode.n()),
          d_demap_interval(demap_interval(options)), d_positions(mode.ldpc().grouped_positions()),
          d_noise(mode.points()), d_detector(mode), d_ldpc(std::move(ldpc)),
          d_code_bits(mode.n() + Ldpc::slack), d_k(mode.k())
    {
        if (mode.matcher()) {
            d_matching.emplace(mode);
            d_information.resize(mode.ldpc().k());
        }
    }

    frame_report decode(const symbol* received, std::optional<float> n0, int max_iterations,
                        uint8_t* bits, float* llrs, size_t erased) override
    {
        start();
        const auto estimate = d_noise.estimate(received, d_symbols);
        if (!estimate)
            return conclude({ false, 0, NAN }, bits, llrs);
        timer.lap(noise);
        d_detector.load(received, n0.value_or(*estimate), erased);
        timer.lap(likelihoods);
        return conclude(run_alone(max_iterations, -10 * std::log10(*estimate)), bits, llrs);
    }

    frame_report decode(const observation& frame, int max_iterations, uint8_t* bits,
                        float* llrs) override
    {
        start();
        const screened_weights weights(frame.received, frame.weights, d_symbols);
        if (!weights.has_signal)
            return conclude({ false, 0, NAN }, bits, llrs);
        observe({ frame.received, weights.values.data(), frame.points });
        return conclude(run_alone(max_iterations, weights.mean_snr_db), bits, llrs);
    }

    void start() override
    {
        d_ldpc.reset();
        d_detector.reset_priors();
        d_iterations = 0;
        d_fed_back = true;
    }

    void observe(const observation& frame) override { d_detector.load(frame); }

    next_step run(decoding_policy& policy) override
    {
        for (bool fresh = true;; fresh = d_feedback && demaps_now()) {
            if (fresh) {
                feed_back();
                detect();
            }
            const bool converged = d_ldpc.iterate();
            timer.lap(ldpc_iteration);
            d_fed_back = false;
            ++d_iterations;
            if (converged)
                return next_step::done;
            const next_step step =
                policy.decide(d_iterations, policy.looks_after(d_iterations) ? confidence() : NAN);
            if (step != next_step::go_on)
                return step;
        }
    }

    int iterations() const override { return d_iterations; }

    double confidence() override
    {
        if constexpr (std::is_integral_v<llr>)
            return d_ldpc.confidence();
        feed_back();
        double sum = 0;
        for (size_t i = 0; i < d_positions.size(); ++i)
            sum += std::abs(d_code_bits[i]);
        return sum / static_cast<double>(d_positions.size());
    }

    void label_priors(float* llrs) override
    {
        feed_back();
        d_detector.label_priors(llrs);
    }

    bool decide(uint8_t* bits) override
    {
        d_ldpc.decide(d_matching ? d_information.data() : bits);
        return !d_matching || d_matching->decode(d_information.data(), bits);
    }

    Timer timer;

private:
    //! With no estimate of the channel to refine.
    frame_report run_alone(int max_iterations, float snr_db)
    {
        decoding_policy policy(d_code_rate, max_iterations, channel_kind::fixed, d_shortcuts);
        return { run(policy) == next_step::done, d_iterations, snr_db };
    }

    frame_report conclude(frame_report report, uint8_t* bits, float* llrs)
    {
        if (report.iterations == 0)
            std::fill_n(bits, d_k, 0);
        else if (const bool holds = decide(bits); d_matching)
            report.converged = holds;
        if (llrs) {
            d_ldpc.posterior(d_code_bits.data());
            for (const uint32_t position : d_positions)
                *llrs++ = llr_to_nats(d_code_bits[position]);
        }
        return report;
    }

    // Beside an iteration in floating point, the detector is cheap.
    bool demaps_now() const
    {
        if constexpr (std::is_integral_v<llr>)
            if (d_may_demap_more && d_ldpc.is_fine())
                return true;
        return d_iterations % d_demap_interval == 0;
    }

    void detect()
    {
        d_detector.demap(); // La(z) -> Le(z)
        timer.lap(demapping);
        d_detector.update_shaping_inputs(); // La(c) -> Le(d)
        timer.lap(shaping);
        d_detector.deinterleave(d_code_bits.data()); // Le(v) -> La(u)
        d_ldpc.set_channel(d_code_bits.data());
        timer.lap(interleaving);
    }

    void feed_back()
    {
        if (std::exchange(d_fed_back, true))
            return;
        d_ldpc.extrinsic(d_code_bits.data());
        d_detector.interleave(d_code_bits.data()); // Le(u) -> La(v)
        timer.lap(interleaving);
        d_detector.update_shaped_priors(); // La(d) -> La(s1)
        timer.lap(shaping);
    }

    using llr = typename Ldpc::llr;

    size_t d_symbols;
    bool d_shortcuts, d_feedback, d_may_demap_more;
    double d_code_rate;
    int d_demap_interval, d_iterations = 0;
    bool d_fed_back = true;
    std::vector<uint32_t> d_positions;
    noise_estimator d_noise;
    detector<llr> d_detector;
    Ldpc d_ldpc;
    aligned_vector<llr> d_code_bits;
    size_t d_k;
    std::optional<matching_stage> d_matching;
    std::vector<uint8_t> d_information;
};

} // namespace

std::unique_ptr<bicm_id_loop> bicm_id_loop::make(const mode& mode, const decoder_options& options)
{
    return with_decoder(mode.ldpc(), options, [&](auto ldpc) -> std::unique_ptr<bicm_id_loop> {
        return std::make_unique<loop<decltype(ldpc)>>(mode, options, std::move(ldpc));
    });
}

std::map<std::string, double> time_stages(const mode& mode, const symbol* received, size_t frames,
                                          float n0)
{
    require(layered_decoder::supports(mode.ldpc()),
            "this mode's LDPC code has no 360-bit groups, so it has no 8-bit stages to time");
    constexpr int iterations = 11;
    const auto timed = std::make_unique<loop<layered_decoder, stopwatch>>(
        mode, decoder_options(), layered_decoder(mode.ldpc(), true));
    stopwatch& watch = timed->timer;
    std::vector<uint8_t> bits(mode.k());
    for (size_t frame = 0; frame < frames; ++frame, received += mode.symbols()) {
        watch.last = std::chrono::steady_clock::now();
        timed->decode(received, n0, iterations, bits.data(), nullptr, 0);
    }
    const auto mean = [&](stage timed_stage, stage counted) {
        return watch.seconds[timed_stage] / std::max(1.0, watch.laps[counted]);
    };
    // The shaping decoder and the interleavers run both ways for each demapping.
    return { { "noise estimate", mean(noise, noise) },
             { "likelihoods", mean(likelihoods, likelihoods) },
             { "demapper", mean(demapping, demapping) },
             { "shaping decoder", mean(shaping, demapping) },
             { "interleaving", mean(interleaving, demapping) },
             { "LDPC iteration", mean(ldpc_iteration, ldpc_iteration) } };
}

} // namespace gr::apskshape
