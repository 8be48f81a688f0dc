#include "frame_decoder.h"
#include "coding/stall_watch.h"
#include <algorithm>
#include <utility>

namespace gr::apskshape
{
namespace
{

//! Between rounds of this many iterations, the channel may be estimated again.
constexpr int round_iterations = 6;

frame_report first_round(bicm_id_loop& loop, const demodulator& source,
                         int max_iterations = round_iterations)
{
    loop.start();
    loop.observe(source.observed());
    return loop.iterate(std::min(round_iterations, max_iterations));
}

//! Gives each plausible course of the carrier one round, and starts again on the most promising.
//! None if there is no other, and the decoder was left as it was.
std::optional<frame_report> try_other_courses(bicm_id_loop& loop, demodulator& source)
{
    constexpr size_t most_tries = 5;
    constexpr double nearly_decoded = 8; // a confidence, in nats
    const std::vector<carrier_course> others = source.other_courses();
    if (others.empty())
        return std::nullopt;
    carrier_course best = source.course();
    double most = loop.confidence();
    for (size_t i = 0; i < std::min(others.size(), most_tries); ++i) {
        source.take_course(others[i]);
        const frame_report report = first_round(loop, source);
        if (report.converged || loop.confidence() > nearly_decoded)
            return report;
        if (loop.confidence() > most) {
            most = loop.confidence();
            best = others[i];
        }
    }
    source.take_course(std::move(best));
    return first_round(loop, source);
}

} // namespace

frame_decoder::decoders::decoders(const air_mode& mode)
    : inner(bicm_id_loop::make(*mode.coding(), {})), outer(mode), bits(mode.coding()->k())
{
}

frame_decoder::decoders& frame_decoder::decoders_of(const mode_table::entry& mode)
{
    return d_decoders.try_emplace(mode, *mode).first->second;
}

decoded_frame frame_decoder::decode(const data_symbols& frame, int max_iterations)
{
    decoders& chain = decoders_of(frame.mode);
    frame_report report;
    if (frame.weights.empty()) {
        report = chain.inner->decode(frame.items.data(), frame.n0, max_iterations,
                                     chain.bits.data(), nullptr, frame.erased);
    } else {
        chain.inner->start();
        chain.inner->observe({ frame.items.data(), frame.weights.data(), frame.points.data() });
        report = chain.inner->iterate(max_iterations);
        chain.inner->decide(chain.bits.data());
    }
    return { chain.outer.decode(chain.bits.data()), report.iterations };
}

decoded_frame frame_decoder::decode(const mode_table::entry& mode, demodulator& source,
                                    int max_iterations, bool measure)
{
    // Growth in the decoder's confidence over a round. A clean frame's is seldom slow twice.
    constexpr double brisk = 1.6, slow = 1.15, fruitless = 1.02;
    constexpr int most_fruitless_rounds = 3;

    decoders& chain = decoders_of(mode);
    bicm_id_loop& loop = *chain.inner;
    const auto refine = [&] {
        d_priors.resize(mode->coding()->symbols() * mode->coding()->points().bits_per_symbol());
        loop.label_priors(d_priors.data());
        source.refine(d_priors.data());
    };
    const bool impaired = source.is_impaired();
    bool may_change_course = max_iterations > 4 * round_iterations;
    frame_report report = first_round(loop, source, max_iterations);
    int fruitless_rounds = 0, slow_rounds = 0;
    stall_watch watch(static_cast<double>(mode->coding()->k()) / mode->coding()->n());
    for (double best = 0, first = 0; !report.converged && report.iterations < max_iterations;) {
        const double confidence = loop.confidence(), growth = confidence / (best + 1e-9);
        const bool starts_weakly = best == 0 && confidence < 3;
        fruitless_rounds = growth < fruitless ? fruitless_rounds + 1 : 0;
        slow_rounds = growth < slow ? slow_rounds + 1 : 0;
        first = best == 0 ? confidence : first;
        // It has not risen from where it began. In a hard channel, refining has had its turns.
        const bool hopeless = best > 0 &&
                              confidence < std::min(stall_watch::weak_confidence, 1.04 * first) &&
                              (!impaired || fruitless_rounds >= most_fruitless_rounds);
        best = std::max(best, confidence);
        if ((hopeless || fruitless_rounds > 0) && std::exchange(may_change_course, false)) {
            if (const auto fresh = try_other_courses(loop, source)) {
                report = *fresh;
                best = fruitless_rounds = 0;
                continue;
            }
        }
        const bool stuck = watch.stands_still(report.iterations, confidence) &&
                           fruitless_rounds > most_fruitless_rounds;
        if ((hopeless || stuck) && max_iterations <= stall_watch::usual_iterations && !measure)
            break;
        // Near its ceiling, the confidence grows slowly in any case.
        const bool nearly_done = confidence > 13 && fruitless_rounds == 0;
        if (!nearly_done &&
            (impaired ? growth < brisk || starts_weakly
                      : slow_rounds > 1 || fruitless_rounds > 0) &&
            fruitless_rounds < most_fruitless_rounds) {
            refine();
            loop.observe(source.observed());
        }
        report = loop.iterate(std::min(report.iterations + round_iterations, max_iterations));
    }
    loop.decide(chain.bits.data());
    if (measure && report.converged)
        refine();
    return { chain.outer.decode(chain.bits.data()), report.iterations };
}

} // namespace gr::apskshape
