#include "frequency_search.h"
#include "dsp/fft.h"
#include "dsp/statistics.h"
#include <algorithm>

namespace gr::apskshape
{
namespace
{

constexpr double turn = 2 * M_PI;
//! In cycles per symbol: the most by which a header's estimate misses.
constexpr double widest_error = 3e-3;
//! In nats. The carrier may have moved, so an earlier frame's frequency gains only the first. A
//! hypothesis that is behind the best by the second is not worth following.
constexpr double for_recalled = 6, hopeless = 12;
constexpr size_t most_hypotheses = 8, cell = phase_evidence::cell_symbols;

//! Adds the periodogram of each strong harmonic. It holds its phase over a segment of this many
//! cells, and segments add up in power.
void add_periodogram(const phase_evidence& data, size_t segment,
                     std::vector<frequency_hypothesis>& hypotheses)
{
    const size_t size = power_of_two_from(3 * segment);
    const frequency_hypothesis ramp = { 0, hypotheses[0].rate };
    aligned_vector<symbol> terms(size);
    const auto& strengths = data.harmonics.strengths;
    const double strongest = *std::max_element(strengths.begin(), strengths.end());
    for (size_t h = 1; h < strengths.size(); ++h) {
        std::vector<float> powers(size);
        for (size_t first = 0; strengths[h] > strongest / 4 && first < data.cells.size();) {
            for (size_t i = 0; i < segment; ++i, ++first) {
                const double bend = ramp.phase_at(static_cast<double>(first * cell));
                terms[i] = first < data.cells.size() ? data.cells[first][h] : 0;
                terms[i] *= bend == 0 ? 1 : phasor(-data.harmonics.orders[h] * bend);
            }
            const auto spectrum = fft(terms);
            for (size_t bin = 0; bin < size; ++bin)
                powers[bin] += std::norm(spectrum[bin]);
        }
        // On noise, this makes a segment's power exponential with a mean of 1.
        const double scale = 1 / (4 * strengths[h] * static_cast<double>(segment * cell) + 1e-30);
        const double bins = static_cast<double>(data.harmonics.orders[h] * cell * size);
        for (frequency_hypothesis& each : hypotheses)
            each.score += scale * powers[std::lrint(each.frequency * bins) & (size - 1)];
    }
}

} // namespace

double frequency_search::step::miss(const frequency_hypothesis& ramp) const
{
    return std::remainder(angle - turn * gap * (ramp.frequency + ramp.rate * time), turn);
}

frequency_search::frequency_search(const frame_signal& frame, double n0,
                                   std::optional<frequency_hypothesis> recalled)
    : d_n0(n0), d_length(static_cast<double>(frame.symbols.size())), d_recalled(recalled)
{
    // In noise, runs of single pilots are so long that the header's error turns the phase within
    // them. Then take out the frequency at which they add up best.
    const auto runs = frame.model->format.runs(n0);
    const physical::run usual = runs[runs.size() / 2];
    const double spacing = 0.2 / static_cast<double>(usual.end() - usual.start);
    const auto tries = static_cast<int>(std::min(widest_error, 1e-3 * std::sqrt(n0)) / spacing);
    double most = -1;
    for (int i = -tries; i <= tries; ++i) {
        std::vector<known_sum> sums = sum_runs(frame, runs, i * spacing);
        double energy = 0;
        for (const known_sum& sum : sums)
            energy += std::norm(sum.correlation) / sum.count;
        if (energy > most) {
            most = energy;
            d_centre = i * spacing;
            d_runs = std::move(sums);
        }
    }

    for (size_t i = 1; i < d_runs.size(); ++i) {
        const known_sum &a = d_runs[i - 1], &b = d_runs[i];
        d_steps.push_back({ b.time - a.time, (a.time + b.time) / 2,
                            std::arg(b.correlation * std::conj(a.correlation)),
                            n0 / (2 * a.count) + n0 / (2 * b.count) });
    }
    // Headers alone cannot show a ramp.
    d_ramp.rate = recalled && d_steps.size() < 2 ? recalled->rate : 0;
    if (d_steps.empty())
        return;
    d_gap = d_steps[(d_steps.size() - 1) / 2].gap;
    std::complex<double> bend = 0;
    std::vector<double> squares = { 0 };
    for (size_t i = 1; i < d_steps.size(); ++i) {
        const double change = std::remainder(d_steps[i].angle - d_steps[i - 1].angle, turn);
        if (std::abs(d_steps[i].gap - d_gap) + std::abs(d_steps[i - 1].gap - d_gap) < d_gap / 15) {
            bend += std::polar(1.0, change);
            squares.push_back(change * change);
        }
    }
    d_steady_walk = median_of(squares) / d_gap;
    d_ramp = fit_ramp(d_ramp.rate);
    // A few steps fit a ramp by chance, so it must explain nearly all.
    if (const auto curved = fit_ramp(std::arg(bend) / (turn * d_gap * d_gap));
        d_steps.size() > 3 && walk_of(curved) < walk() / 8 - 1e-6)
        d_ramp = curved;
}

//! The ramp of this rate that fits the steps of the usual length, on any alias.
frequency_hypothesis frequency_search::fit_ramp(double rate) const
{
    std::complex<double> sum = 0;
    for (const step& each : d_steps)
        if (std::abs(each.gap - d_gap) < d_gap / 30)
            sum += std::polar(1.0, each.miss({ 0, rate }));
    return { std::arg(sum) / (turn * d_gap), rate };
}

double frequency_search::walk_of(const frequency_hypothesis& ramp) const
{
    double excess = 0;
    for (const step& each : d_steps)
        excess += std::pow(each.miss(ramp), 2) - each.variance;
    return std::max(0.0, excess / d_length);
}

std::vector<frequency_hypothesis> frequency_search::hypotheses(double walk,
                                                               const phase_evidence* data) const
{
    // The turning within the runs, by least squares. Its variance is the Cramer-Rao bound (Rife and
    // Boorstyn, 1974) and what the walk adds, with half as much again for echoes and the like.
    double slope = 0, power = 1e-70, spread = 1e-3, time = 0, span = 1;
    for (const known_sum& run : d_runs) {
        slope += (run.moment * std::conj(run.correlation)).imag() / run.count;
        power += run.spread * std::norm(run.correlation) / (run.count * run.count);
        time += (run.time - time) * run.spread / (spread += run.spread);
        span = std::max(span, std::sqrt(12 * run.spread / run.count));
    }
    const double within = d_centre + std::clamp(slope / power / turn, -widest_error, widest_error);
    const double variance =
        1.5 * (d_n0 / (2 * spread) + (1.2 * walk + 5e-6) / span) / (turn * turn);

    const double order = data ? data->harmonics.finest_order : 1;
    const double coherent =
        std::clamp(3 / (order * order * walk), 128.0, std::max(128.0, d_length));
    const double spacing = d_steps.empty() ? 0.25 / (order * coherent) : 1 / d_gap;
    const double at_start = within - d_ramp.rate * time;
    const double nearest = at_start - std::remainder(at_start - d_ramp.frequency, spacing);
    const auto reach =
        static_cast<int>(std::lround(std::min(widest_error, 6 * std::sqrt(variance)) / spacing));
    std::vector<frequency_hypothesis> all;
    for (int alias = -reach; alias <= reach; ++alias) {
        frequency_hypothesis each = { nearest + alias * spacing, d_ramp.rate };
        const double moved =
            std::abs(each.frequency - (d_recalled ? d_recalled->frequency : INFINITY));
        each.log_prior = moved < (d_steps.empty() ? 2 : 0.25) * spacing ? for_recalled : 0;
        each.score = each.log_prior - std::pow(each.frequency - at_start, 2) / (2 * variance);
        all.push_back(each);
    }
    if (data)
        add_periodogram(*data, static_cast<size_t>(coherent) / cell, all);

    std::stable_sort(all.begin(), all.end(), [](auto& a, auto& b) { return a.score > b.score; });
    std::vector<frequency_hypothesis> peaks;
    for (frequency_hypothesis each : all) {
        each.score -= all[0].score;
        const auto is_same = [&](const frequency_hypothesis& peak) {
            return data && std::abs(peak.frequency - each.frequency) < 0.7 / (order * coherent);
        };
        if (peaks.empty() || (peaks.size() < most_hypotheses && each.score > -hopeless &&
                              std::none_of(peaks.begin(), peaks.end(), is_same)))
            peaks.push_back(each);
    }
    return peaks;
}

phase_trajectory frequency_search::unwrap(const frequency_hypothesis& ramp) const
{
    phase_trajectory rough;
    double offset =
        d_runs.empty() ? 0 : std::arg(d_runs[0].correlation) - ramp.phase_at(d_runs[0].time);
    double miss = d_steps.empty() ? 0 : d_steps[0].miss(ramp);
    for (size_t i = 0, run = 0; i < intervals_in(static_cast<size_t>(d_length)); ++i) {
        const double time = middle_of(i);
        while (run < d_steps.size() && d_runs[run + 1].time < time) {
            offset += miss;
            miss = ++run < d_steps.size() ? d_steps[run].miss(ramp) : 0;
        }
        const double share = miss == 0 ? 0 : (time - d_runs[run].time) / d_steps[run].gap;
        rough.trend.push_back(ramp.phase_at(time));
        rough.phases.push_back(rough.trend[i] + offset + miss * std::max(share, 0.0));
    }
    return rough;
}

} // namespace gr::apskshape
