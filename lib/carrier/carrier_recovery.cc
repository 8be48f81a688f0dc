#include "carrier_recovery.h"
#include "compression.h"
#include "dsp/statistics.h"
#include "phase_trellis.h"
#include <algorithm>
#include <array>

namespace gr::apskshape
{
namespace
{

//! Variances for each symbol. The first is a good crystal's, and the last a consumer LNB's at
//! 125 kbaud. A walk between two of them is followed well by either.
constexpr double walks[] = { 1.2e-6, 1e-5, 1e-4, 5e-4, 2e-3 };
//! Under the first, an agile grid's own steps would show. Over the second, it has no use.
constexpr double least_agile_walk = 4e-5, most_agile_walk = 1.5e-4;
//! In nats: a candidate this far behind the best is not worth a trial.
constexpr double hopeless = 20;
//! Of the highest N0 that a rate allows. The data's evidence is taken at no less than the first, as
//! four harmonics could not follow a sharper likelihood. Over the second, noise alone may have lost
//! a frame, and it is spared the agile grid.
constexpr double least_evidence_share = 0.15, most_agile_share = 0.7;
//! In rad^2: steps from run to run that miss by this much more than noise explains may hide whole
//! turns. If that is this many times what the median step shows, the frequency has jumped.
constexpr double harmful_miss = 0.06, jump_ratio = 5;
//! The scatter of N0, within which a frame may still be above Shannon's limit.
constexpr double n0_scatter = 1.2;

phase_evidence evidence_of(const frame_signal& signal, const carrier_estimate& estimate,
                           harmonics_cache& cache)
{
    constexpr double steps_per_octave = 2;
    constexpr float compression_step = 0.02F;
    constexpr size_t most_tables = 64;
    const frame_model& model = *signal.model;
    const double n0 = std::max(estimate.level.mean_n0(), least_evidence_share * model.highest_n0);
    const symbol steps = estimate.compression / compression_step;
    const std::array<long, 3> key = { std::lround(steps_per_octave * std::log2(std::min(n0, 4.0))),
                                      std::lround(steps.real()), std::lround(steps.imag()) };
    if (cache.size() > most_tables)
        cache.clear();
    const symbol rounded(static_cast<float>(key[1]), static_cast<float>(key[2]));
    const auto made = cache.try_emplace(
        key, compressed_points(model.points, rounded * compression_step),
        model.points.probabilities(), std::exp2(static_cast<double>(key[0]) / steps_per_octave));
    return { signal, estimate.level, made.first->second };
}

//! A trajectory for each walk and each frequency that is plausible with it, the likeliest first.
std::vector<phase_trajectory> trace_candidates(const frame_signal& signal,
                                               const frequency_search& search,
                                               const phase_evidence& evidence,
                                               const std::vector<double>& tried_walks, bool agile)
{
    const phase_evidence* const data = signal.model->format.has_pilots() ? nullptr : &evidence;
    std::vector<phase_trajectory> found;
    for (const double walk : tried_walks)
        for (const frequency_hypothesis& ramp : search.hypotheses(walk, data))
            found.push_back(trace_phase(evidence, ramp, walk, false));
    const auto rank = [&] {
        std::stable_sort(found.begin(), found.end(),
                         [](auto& a, auto& b) { return a.log_likelihood > b.log_likelihood; });
    };
    rank();
    if (agile) {
        const frequency_hypothesis ramp = search.hypotheses(most_agile_walk, data)[0];
        const double walk = std::clamp(search.steady_walk(), least_agile_walk, most_agile_walk);
        found.push_back(trace_phase(evidence, ramp, walk, true));
        rank();
    }
    while (found.back().log_likelihood < found[0].log_likelihood - hopeless)
        found.pop_back();
    return found;
}

// On noise, each run's mean explains one symbol's worth of the energy.
bool pilots_are_there(const std::vector<known_sum>& runs)
{
    double explained = 0, count = 0, chances = 0;
    for (const known_sum& run : runs) {
        if (run.time < physical::longest_header)
            continue;
        explained += std::norm(run.correlation) / (run.energy + 1e-60);
        count += run.count;
        ++chances;
    }
    return chances > 0 &&
           explained >=
               std::min(0.6 * count, std::max(0.12 * count, chances + 6 * std::sqrt(chances)));
}

carrier_estimate with_phase(const frame_signal& signal, carrier_estimate estimate,
                            phase_trajectory phase)
{
    estimate.level = track_noise(signal, phase.phases, std::move(estimate.level));
    estimate.phase = std::move(phase);
    return estimate;
}

//! What the soft symbols say of each interval's phase, and of the frame as a whole.
struct data_fit {
    std::vector<phase_score> scores;
    double error = 0; //!< the mean squared distance from the points that were sent
    double doubt = 0; //!< the part of that which is the soft symbols' variance, over N0
};

data_fit fit_data(const frame_model& model, const corrected_frame& frame, const soft_symbols& soft)
{
    data_fit fit = { std::vector<phase_score>(intervals_in(model.format.length())) };
    // Sums for each place in an interval, which vectorise.
    std::array<float, interval_symbols> errors{}, doubts{}, counts{}, turns{}, slopes{};
    size_t first = 0;
    model.for_each_data_run(interval_symbols, [&](size_t start, size_t count) {
        const symbol *const y = &frame.data[first], *const x = &soft.mean[first];
        const float *const weights = &frame.data_weights[first], *const energies =
                                                                     &soft.energy[first];
        for (size_t i = 0; i < count; ++i) {
            const float variance = std::max(0.0F, energies[i] - std::norm(x[i]));
            const float used = weights[i] > 0 ? 1 : 0;
            turns[i] = 2 * (y[i].imag() * x[i].real() - y[i].real() * x[i].imag());
            slopes[i] = weights[i] * turns[i];
            doubts[i] += variance * weights[i];
            errors[i] += used * (std::norm(y[i] - x[i]) + variance);
            counts[i] += used;
        }
        phase_score& score = fit.scores[start / interval_symbols];
        score.slope += dot_product(weights, turns.data(), count);
        score.curvature += dot_product(slopes.data(), slopes.data(), count);
        first += count;
    });
    const double count = std::accumulate(counts.begin(), counts.end(), 1e-9);
    fit.error = std::accumulate(errors.begin(), errors.end(), 0.0) / count;
    fit.doubt = std::accumulate(doubts.begin(), doubts.end(), 0.0) / count;
    return fit;
}

} // namespace

carrier_estimate acquire_carrier(const frame_signal& signal, const carrier_prior& prior, double n0,
                                 harmonics_cache& cache)
{
    const bool has_pilots = signal.model->format.has_pilots();
    const frequency_search search(signal, n0, prior.frequency);
    carrier_estimate estimate;
    estimate.compression = prior.compression;
    estimate.has_pilots = has_pilots && pilots_are_there(search.runs());
    estimate.level = track_power(signal, n0);

    std::vector<double> tried_walks(std::begin(walks), std::end(walks));
    bool jumps = false;
    if (has_pilots) {
        const auto ramps = search.hypotheses(search.walk());
        estimate = with_phase(signal, std::move(estimate), search.unwrap(ramps[0]));
        phase_trajectory phase = smooth_phase(signal, estimate.level, estimate.phase);
        phase.doubts = phase.variances;
        const double gap = static_cast<double>(signal.model->format.longest_gap());
        const double unexplained =
            search.walk() - (harmful_miss + 2 * n0 / physical::pilot_symbols) / gap;
        if (!estimate.has_pilots || (ramps.size() == 1 && unexplained < 0))
            return with_phase(signal, std::move(estimate), std::move(phase));
        jumps = unexplained > jump_ratio * search.steady_walk();
        tried_walks = { std::max({ phase.walk, search.steady_walk(), walks[0] }) };
    } else if (prior.walk) {
        tried_walks = { std::max(*prior.walk, walks[0]) };
    }
    auto traced =
        trace_candidates(signal, search, evidence_of(signal, estimate, cache), tried_walks, jumps);
    return with_phase(signal, std::move(estimate), std::move(traced[0]));
}

std::vector<carrier_estimate> other_candidates(const frame_signal& signal,
                                               const carrier_prior& prior,
                                               const carrier_estimate& present,
                                               harmonics_cache& cache)
{
    const frame_model& model = *signal.model;
    const double n0 = present.level.mean_n0();
    if (n0 > n0_scatter * model.highest_n0 || present.has_pilots != model.format.has_pilots())
        return {};
    const frequency_search search(signal, n0, prior.frequency);
    std::vector<carrier_estimate> others;
    for (phase_trajectory& phase : trace_candidates(
             signal, search, evidence_of(signal, present, cache),
             { std::begin(walks), std::end(walks) }, n0 < most_agile_share * model.highest_n0)) {
        // One that stays within what the demapper takes for noise, and erases the same intervals,
        // is the same candidate.
        const auto is_same = [&](const carrier_estimate& other) {
            for (size_t i = 0; i < phase.phases.size(); ++i) {
                const double apart =
                    std::remainder(phase.phases[i] - other.phase.phases[i], 2 * M_PI);
                if (apart * apart > std::min(0.1, model.highest_n0 / 4) ||
                    std::isinf(phase.doubts[i]) != std::isinf(other.phase.doubts[i]))
                    return false;
            }
            return true;
        };
        if (!is_same(present) && std::none_of(others.begin(), others.end(), is_same))
            others.push_back(with_phase(signal, present, std::move(phase)));
    }
    return others;
}

carrier_estimate refine_carrier(const frame_signal& signal, carrier_estimate estimate,
                                const corrected_frame& frame, const soft_symbols& soft,
                                bool is_linear)
{
    const frame_model& model = *signal.model;
    const data_fit fit = fit_data(model, frame, soft);
    constexpr double nearly_decoded = 0.3, harmless = 0.005; // each a share of N0
    estimate.data_error = fit.doubt < nearly_decoded ? fit.error : NAN;
    // With more noise than this, the rings are lost in what is not corrected yet.
    if (!is_linear && estimate.level.mean_n0() < 1.3 * model.highest_n0)
        estimate.compression = estimate_compression(
            model.points, estimate.compression, frame.weighed(), soft, harmless * model.highest_n0);
    phase_trajectory phase =
        smooth_phase(signal, estimate.level, std::move(estimate.phase), fit.scores);
    return with_phase(signal, std::move(estimate), std::move(phase));
}

carrier_estimate refit_levels(const frame_signal& signal, carrier_estimate estimate)
{
    estimate.level =
        track_noise(signal, estimate.phase.phases, track_power(signal, estimate.level.mean_n0()));
    return estimate;
}

} // namespace gr::apskshape
