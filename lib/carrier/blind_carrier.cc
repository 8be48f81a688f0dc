#include "blind_carrier.h"
#include "dsp/kalman_filter.h"
#include "dsp/kernels.h"
#include "dsp/statistics.h"
#include <algorithm>
#include <utility>

namespace gr::apskshape
{
namespace
{

constexpr double turn = 2 * M_PI;
//! Walks of about 0.001, 0.004 and 0.012 rad per symbol. The last follows a low satellite too.
constexpr motion oscillators[] = { { 1.5e-6, 1e-15 }, { 1.5e-5, 1e-12 }, { 1.5e-4, 1e-10 } };
//! In nats: more data than gives this much makes a frequency no surer.
constexpr double ample_evidence = 80;

struct frequency_guess {
    double cycles_per_symbol, error;
    double prior; //!< in nats
};

//! In nats, for frequencies `spacing` apart. The turn may mislead, so it counts only so much.
double turn_misfit(const carrier_hints& hints, double frequency, double spacing, double walk,
                   double n0)
{
    constexpr double most = 6;
    if (!hints.turn)
        return 0;
    const double symbols = hints.turn->symbols;
    const double variance =
        (n0 / physical::header_symbols + walk * symbols) / std::pow(turn * symbols, 2) +
        spacing * spacing / 4;
    return std::min(most, std::pow(hints.turn->misfit(frequency), 2) / (2 * variance));
}

//! The best two peaks of the periodogram. `error` is the rms error of frequency 0.
std::vector<frequency_guess> search_frequency(const phase_evidence& evidence, double walk,
                                              double error, double n0, const carrier_hints& hints)
{
    constexpr double hopeless = 8; // in nats
    const auto& strengths = evidence.strengths;
    const double strongest = *std::max_element(strengths.begin(), strengths.end()) + 1e-9;
    const auto matters = [&](size_t h) { return strengths[h] > strongest / 4; };
    double order = evidence.orders[0];
    for (size_t h = 0; h < strengths.size(); ++h)
        order = matters(h) ? evidence.orders[h] : order;

    // The harmonic holds its phase over a segment. Segments add up in power.
    const auto& intervals = evidence.intervals();
    const auto in_intervals = [](double symbols, size_t most) {
        return std::min(most,
                        static_cast<size_t>(std::clamp(symbols / interval_symbols, 4.0, 1e6)));
    };
    const double holds = 3 / (order * order * walk);
    const size_t used =
        in_intervals(ample_evidence / strongest * std::max(1.0, 1 / (strongest * holds)) + 100,
                     intervals.size());
    const size_t segment = in_intervals(holds, used);
    const double spacing = 0.3 / (order * static_cast<double>(segment * interval_symbols));
    const auto reach = static_cast<size_t>(std::min(4.5 * error, 3e-3) / spacing) + 1;
    const auto frequency_of = [&](size_t i) {
        return (static_cast<double>(i) - static_cast<double>(reach)) * spacing;
    };

    std::vector<double> scores(2 * reach + 1);
    std::vector<symbol> sums(scores.size()), turned(scores.size());
    for (size_t h = 0; h < strengths.size(); ++h) {
        // On noise, this makes a segment's power exponential with a mean of 1.
        const double scale =
            1 / (4 * strengths[h] * static_cast<double>(segment * interval_symbols));
        for (size_t i = 0; matters(h) && i < used; ++i) {
            const double cycles = -evidence.orders[h] * middle_of(i);
            std::fill(turned.begin(), turned.end(), intervals[i].data[h]);
            rotate(turned.data(), turned.size(), cycles * spacing,
                   std::polar(1.0, turn * cycles * frequency_of(0)));
            for (size_t k = 0; k < sums.size(); ++k)
                sums[k] += turned[k];
            if ((i + 1) % segment != 0 && i + 1 < used)
                continue;
            for (size_t k = 0; k < sums.size(); ++k)
                scores[k] += scale * std::norm(std::exchange(sums[k], 0));
        }
    }
    const auto prior_of = [&](size_t k) {
        return hints.support(frequency_of(k), error, spacing) -
               turn_misfit(hints, frequency_of(k), spacing, walk, n0);
    };
    for (size_t k = 0; k < scores.size(); ++k)
        scores[k] += prior_of(k);

    std::vector<frequency_guess> guesses;
    for (double best = -HUGE_VAL; guesses.size() < 2;) {
        const auto peak = std::max_element(scores.begin(), scores.end());
        if (*peak <= best - hopeless)
            break;
        best = *peak;
        const size_t k = peak - scores.begin();
        guesses.push_back({ frequency_of(k), std::min(spacing / 2, error), prior_of(k) });
        std::fill(peak - std::min<ptrdiff_t>(3, peak - scores.begin()),
                  peak + std::min<ptrdiff_t>(4, scores.end() - peak), -HUGE_VAL);
    }
    return guesses;
}

//! Its log-likelihood is that of each interval at the phase that the earlier ones foretold.
carrier_course lead(const pilot_sum& header, const phase_evidence& evidence, double n0,
                    motion model, frequency_guess frequency)
{
    const size_t count = evidence.intervals().size();
    const double slope = turn * frequency.cycles_per_symbol;
    double least_curvature = 1e-6;
    for (size_t h = 0; h < evidence.orders.size(); ++h)
        least_curvature +=
            2 * std::pow(evidence.orders[h], 2) * evidence.strengths[h] * interval_symbols;
    // That holds for weak evidence. Strong terms cancel in part, and no data beats known symbols.
    least_curvature = std::min(least_curvature, interval_symbols / n0);

    model.slope = std::pow(turn * frequency.error, 2);
    kalman_filter filter(model, interval_symbols, 0);
    filter.update({ 0, 2 * header.count / n0 });
    carrier_course course = { frequency.prior, frequency.cycles_per_symbol };
    double curvature = least_curvature;
    for (size_t i = 0; i < count; ++i) {
        const double line = std::arg(header.correlation) + slope * (middle_of(i) - header.time);
        if (middle_of(i) > header.time + header.count / 2) {
            filter.predict(1);
            const phase_evidence::reading data = evidence.data_at(i, line + filter.state[0]);
            course.log_likelihood += data.value;
            // A signal that is cleaner than the evidence assumes pulls harder.
            curvature += (data.curvature - curvature) / 16;
            const double pull = std::max(curvature, least_curvature);
            filter.update({ filter.state[0] + data.slope / pull, least_curvature });
        }
        course.phases.push_back(line + filter.state[0]);
        course.variances.push_back(filter.covariance[0][0]);
    }
    return course;
}

} // namespace

std::vector<carrier_course> follow_blindly(const pilot_sum& header, const phase_evidence& evidence,
                                           double n0, const carrier_hints& hints)
{
    std::vector<carrier_course> courses;
    for (const motion& model : oscillators) {
        const double error = header_frequency_error(n0, model.walk);
        for (const frequency_guess guess : search_frequency(evidence, model.walk, error, n0, hints))
            courses.push_back(lead(header, evidence, n0, model, guess));
    }
    std::stable_sort(courses.begin(), courses.end(), [](const auto& a, const auto& b) {
        return a.log_likelihood > b.log_likelihood;
    });
    return courses;
}

} // namespace gr::apskshape
