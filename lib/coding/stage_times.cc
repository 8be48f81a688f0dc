#include "detector.h"
#include "layered_decoder.h"
#include "noise_estimator.h"
#include "require.h"
#include <gnuradio/apskshape/stage_times.h>
#include <chrono>

namespace gr::apskshape
{

std::map<std::string, double> time_stages(const mode& mode, const symbol* received, size_t frames,
                                          float n0)
{
    require(layered_decoder::supports(mode.ldpc()),
            "this mode's LDPC code has no 360-bit groups, so it has no 8-bit stages to time");
    constexpr int rounds = 5;
    const noise_estimator noise(mode.points());
    detector<int8_t> front(mode);
    layered_decoder ldpc(mode.ldpc());
    aligned_vector<int8_t> llrs(mode.n() + layered_decoder::slack);

    std::map<std::string, double> seconds;
    const auto time = [&](const char* stage, int calls_per_frame, auto work) {
        const auto start = std::chrono::steady_clock::now();
        work();
        const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
        seconds[stage] += elapsed.count() / static_cast<double>(frames * calls_per_frame);
    };
    for (size_t frame = 0; frame < frames; ++frame, received += mode.symbols()) {
        ldpc.reset();
        time("noise estimate", 1, [&] { noise.estimate(received, mode.symbols()); });
        time("likelihoods", 1, [&] { front.load(received, n0); });
        for (int round = 0; round < rounds; ++round) {
            time("demapper", rounds, [&] { front.demap(); });
            time("shaping decoder", rounds, [&] { front.update_shaping_inputs(); });
            time("interleaving", rounds, [&] {
                front.deinterleave(llrs.data());
                ldpc.set_channel(llrs.data());
            });
            for (int iteration = 0; iteration < 2; ++iteration)
                time("LDPC iteration", 2 * rounds, [&] { ldpc.iterate(); });
            time("interleaving", rounds, [&] {
                ldpc.extrinsic(llrs.data());
                front.interleave(llrs.data());
            });
            time("shaping decoder", rounds, [&] { front.update_shaped_priors(); });
        }
    }
    return seconds;
}

} // namespace gr::apskshape
