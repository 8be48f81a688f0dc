#include "carrier_tracker.h"
#include "kernels.h"
#include "known_symbols.h"

namespace gr::apskshape
{
namespace
{

constexpr size_t piece_symbols = 48;
constexpr int data_passes = 3;
//! The phase walk assumed unless the pilots show more, in rad^2 a symbol.
constexpr double least_walk_variance = 5e-6;

constexpr double frequency_step = 1e-5;
constexpr int frequency_steps = 250;
//! An alias less likely than the best by this many nats is not worth a look at the data.
constexpr double hopeless = 14;

double length_of(physical::span place) { return static_cast<double>(place.length); }

symbol phasor(double phase) { return std::polar(1.0F, static_cast<float>(phase)); }

//! The variance that noise gives to the phase step between two known runs.
double step_noise(physical::span a, physical::span b, double n0)
{
    return n0 / 2 * (1 / length_of(a) + 1 / length_of(b));
}

} // namespace

carrier_tracker::carrier_tracker(constellation points, physical::frame_format format)
    : d_points(std::move(points)), d_format(std::move(format))
{
    for (size_t i = 0; i < d_format.known().size(); ++i) {
        d_pieces.push_back({ d_format.known()[i], true });
        if (i == d_format.data().size())
            break;
        const physical::span data = d_format.data()[i];
        for (size_t start = data.start; start < data.end(); start += piece_symbols)
            d_pieces.push_back({ { start, std::min(piece_symbols, data.end() - start) }, false });
    }
}

// The gain comes from the data's energy, not the pilots': there are more data symbols, and DVB-S2
// also lets a transmitter put the outer ring at the pilots' amplitude. Returns N0 at unit gain.
double carrier_tracker::normalise(symbol* frame) const
{
    double noise = 0, known = 0, energy = 0, data = 0;
    for (const physical::span place : d_format.known()) {
        noise += length_of(place) * fit_known(frame + place.start,
                                              &d_format.known_symbols()[place.start], place.length)
                                        .residual;
        known += length_of(place);
    }
    for (const physical::span place : d_format.data()) {
        float sum = 0;
        for (size_t i = place.start; i < place.end(); ++i)
            sum += std::norm(frame[i]);
        energy += sum;
        data += length_of(place);
    }
    noise /= known;
    const double signal = std::max({ energy / data - noise, noise / 10, 1e-36 });
    const auto scale = static_cast<float>(1 / std::sqrt(signal));
    std::for_each(frame, frame + d_format.length(), [scale](symbol& y) { y *= scale; });
    return std::max(noise / signal, 1e-6);
}

const soft_decisions& carrier_tracker::decisions_at(double n0)
{
    constexpr double steps_per_octave = 2;
    const long step =
        std::lround(steps_per_octave * std::log2(std::clamp(n0, soft_decisions::least_n0, 1.0)));
    return d_decisions
        .try_emplace(step, d_points, std::exp2(static_cast<double>(step) / steps_per_octave))
        .first->second;
}

//! The (log-likelihood, frequency) of each peak that the known symbols leave plausible.
std::vector<std::pair<double, double>> carrier_tracker::frequency_candidates(double n0,
                                                                             double header_n0) const
{
    const auto& known = d_format.known();
    // The Cramer-Rao bound, doubled for safety, plus what the phase walk adds.
    const double header_variance =
        3 * header_n0 / (M_PI * M_PI * std::pow(length_of(known[0]), 3)) + 4e-9;
    std::vector<double> scores(2 * frequency_steps + 1);
    const auto frequency = [](size_t i) {
        return (static_cast<double>(i) - frequency_steps) * frequency_step;
    };
    for (size_t i = 0; i < scores.size(); ++i)
        scores[i] = -frequency(i) * frequency(i) / (2 * header_variance);
    for (size_t b = 1; b < known.size(); ++b) {
        const double gap = known[b].centre() - known[b - 1].centre();
        // Not too sure of one step: an uneven gap must not decide the alias under heavy phase
        // noise.
        const double variance =
            step_noise(known[b - 1], known[b], n0) + 4 * least_walk_variance * gap;
        const double angle = std::arg(d_pilot_gains[b] * std::conj(d_pilot_gains[b - 1]));
        auto agreement = std::polar(1 / variance, angle - 2 * M_PI * frequency(0) * gap);
        const auto turn = std::polar(1.0, -2 * M_PI * frequency_step * gap);
        for (double& score : scores) {
            score += agreement.real();
            agreement *= turn;
        }
    }

    const auto best = std::max_element(scores.begin(), scores.end());
    std::vector<std::pair<double, double>> peaks = { { *best, frequency(best - scores.begin()) } };
    for (size_t i = 1; i + 1 < scores.size(); ++i)
        if (scores[i] > std::max({ scores[i - 1], scores[i + 1], *best - hopeless }) &&
            scores[i] < *best)
            peaks.emplace_back(scores[i], frequency(i));
    return peaks;
}

double carrier_tracker::find_frequency(const symbol* frame, double n0, double header_n0)
{
    auto candidates = frequency_candidates(n0, header_n0);
    if (candidates.size() == 1)
        return candidates[0].second;
    const soft_decisions& decisions = decisions_at(n0);
    for (auto& [score, frequency] : candidates) {
        d_trial.assign(frame, frame + d_format.length());
        rotate(d_trial.data(), d_trial.size(), -frequency);
        smooth(follow_pilots(frequency, n0));
        for (const piece& run : d_pieces) {
            const symbol back = phasor(-run.phase);
            for (size_t i = run.place.start; !run.known && i < run.place.end(); ++i)
                score += decisions.at(d_trial[i] * back).log_likelihood;
        }
    }
    return std::max_element(candidates.begin(), candidates.end())->second;
}

//! Sets the measurements from the known symbols alone, and returns the walk's variance a symbol.
double carrier_tracker::follow_pilots(double cycles_per_symbol, double n0)
{
    const symbol* gain = d_pilot_gains.data();
    const piece* previous = nullptr;
    double excess = 0, span = 1;
    for (piece& run : d_pieces) {
        run.weight = run.known ? 2 * length_of(run.place) / n0 : 0;
        if (!run.known)
            continue;
        run.measured = std::arg(*gain++) - 2 * M_PI * cycles_per_symbol * run.place.centre();
        if (previous) {
            const double step = std::remainder(run.measured - previous->measured, 2 * M_PI);
            run.measured = previous->measured + step;
            excess += step * step - step_noise(previous->place, run.place, n0);
            span += run.place.centre() - previous->place.centre();
        } else {
            run.measured = std::remainder(run.measured, 2 * M_PI);
        }
        previous = &run;
    }
    return std::max(least_walk_variance, excess / span);
}

//! One step of Fisher scoring for each run of data, from its present phase.
void carrier_tracker::measure_data(const symbol* frame, double n0)
{
    const soft_decisions& decisions = decisions_at(n0);
    for (piece& run : d_pieces) {
        if (run.known)
            continue;
        const symbol back = phasor(-run.phase);
        float score = 0;
        for (size_t i = run.place.start; i < run.place.end(); ++i)
            score += decisions.at(frame[i] * back).phase_score;
        run.weight = length_of(run.place) * decisions.phase_information() + 1e-9;
        run.measured = run.phase + score / run.weight;
    }
}

//! The Kalman filter and Rauch-Tung-Striebel smoother of a random walk.
void carrier_tracker::smooth(double walk_variance)
{
    const auto walk = [&](size_t i) {
        return walk_variance * (d_pieces[i + 1].place.centre() - d_pieces[i].place.centre());
    };
    std::vector<double> variances(d_pieces.size());
    d_pieces[0].phase = d_pieces[0].measured;
    variances[0] = 1 / d_pieces[0].weight;
    for (size_t i = 1; i < d_pieces.size(); ++i) {
        piece& run = d_pieces[i];
        variances[i] = 1 / (1 / (variances[i - 1] + walk(i - 1)) + run.weight);
        const double predicted = d_pieces[i - 1].phase;
        run.phase = predicted + variances[i] * run.weight * (run.measured - predicted);
    }
    for (size_t i = d_pieces.size() - 1; i-- > 0;)
        d_pieces[i].phase +=
            variances[i] / (variances[i] + walk(i)) * (d_pieces[i + 1].phase - d_pieces[i].phase);
}

carrier_tracker::result carrier_tracker::correct(symbol* frame, double header_n0)
{
    const double n0 = normalise(frame);
    d_pilot_gains.clear();
    for (const physical::span place : d_format.known())
        d_pilot_gains.push_back(
            fit_known(frame + place.start, &d_format.known_symbols()[place.start], place.length)
                .gain);

    const double frequency = find_frequency(frame, n0, header_n0);
    rotate(frame, d_format.length(), -frequency);
    const double walk_variance = follow_pilots(frequency, n0);
    smooth(walk_variance);
    for (int pass = 0; pass < data_passes; ++pass) {
        measure_data(frame, n0);
        smooth(walk_variance);
    }
    for (const piece& run : d_pieces) {
        const symbol back = phasor(-run.phase);
        for (size_t i = run.place.start; i < run.place.end(); ++i)
            frame[i] *= back;
    }
    return { frequency, n0 };
}

} // namespace gr::apskshape
