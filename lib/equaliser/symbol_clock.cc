#include "symbol_clock.h"
#include "dsp/known_symbols.h"
#include "carrier/pilot_sums.h"
#include "dsp/statistics.h"
#include <algorithm>

namespace gr::apskshape
{
namespace
{

//! Known symbols at equal steps, over which the carrier's phase holds.
struct run {
    size_t start, step, count;

    double centre() const { return static_cast<double>(2 * start + step * (count - 1)) / 2; }
};

//! The header in pieces, then each block of pilots or a few single ones at a time.
std::vector<run> runs_of(const physical::frame_format& format, double n0)
{
    const auto& known = format.known();
    const size_t half = known[0].length / 2;
    std::vector<run> runs = { { 0, 1, half }, { half, 1, half } };
    const bool spread = format.pilots() == pilot_layout::spread;
    const size_t size = spread ? std::min<size_t>(pilots_per_group(n0), 10) : 1;
    for (size_t i = 1; i + size <= known.size(); i += size)
        runs.push_back(spread ? run{ known[i].start, physical::pilot_period, size }
                              : run{ known[i].start, 1, known[i].length });
    return runs;
}

} // namespace

double search_period(const front_end& input, const physical::frame_format& format,
                     const frame_header& header)
{
    const auto length = static_cast<double>(format.length());
    const auto most_lag = static_cast<int64_t>(2 * length * symbol_clock::max_error) + 2;
    // Phases alone, against impulses. Position 2 i + most_lag is symbol i, if the period is 1.
    std::vector<symbol> y(2 * (format.length() + most_lag) + 1);
    input.read(header.time, 0.5, y.size() - most_lag, &y[most_lag]);
    for (symbol& each : y)
        each *= 1 / std::sqrt(std::norm(each) + 1e-36F);

    // A Hough transform: each run votes for every line through its correlation at each lag.
    const int64_t slopes = 2 * (most_lag - 2);
    std::vector<double> votes(2 * slopes + 1);
    std::vector<symbol> sums;
    const auto runs = runs_of(format, header.n0);
    for (auto each = runs.begin() + 2; each != runs.end(); ++each) {
        const double share = each->centre() / length;
        const auto reach = static_cast<int64_t>(share * static_cast<double>(slopes) / 2) + 1;
        sums.assign(2 * reach + 2, 0);
        for (size_t i = each->start; i < each->start + each->step * each->count; i += each->step) {
            const symbol known = std::conj(format.known_symbols()[i]);
            const symbol* const from = &y[2 * i + most_lag - reach];
            for (size_t lag = 0; lag < sums.size(); ++lag)
                sums[lag] += from[lag] * known;
        }
        for (int64_t slope = -slopes; slope <= slopes; ++slope) {
            const double lag = static_cast<double>(reach) + share * static_cast<double>(slope) / 2;
            const auto below = static_cast<size_t>(lag);
            const auto part = static_cast<float>(lag - static_cast<double>(below));
            // The midpoint of two readings half a symbol apart is a little weaker than the truth.
            votes[slope + slopes] += std::norm(sums[below] * (1 - part) + sums[below + 1] * part) *
                                     (1 + 0.8F * part * (1 - part)) /
                                     static_cast<float>(each->count);
        }
    }
    const auto error_of = [&](int64_t slope) { return static_cast<double>(slope) / 4 / length; };
    for (int64_t slope = -slopes; slope <= slopes; ++slope) // most clocks are good
        votes[slope + slopes] -= std::log1p(std::pow(error_of(slope) / 5e-5, 2));
    return 1 + error_of(std::max_element(votes.begin(), votes.end()) - votes.begin() - slopes);
}

symbol_clock fit_clock(const front_end& input, const physical::frame_format& format,
                       const frame_header& header, double period, double drift)
{
    struct reading {
        std::array<symbol, physical::longest_header / 2> early, late, known;
    };
    const auto runs = runs_of(format, header.n0);
    const auto length = static_cast<double>(format.length());
    symbol_clock clock = { header.time, period };
    for (int pass = 0; pass < 3; ++pass) {
        // Weighted least squares of the lateness against the index. The prior is the first guess.
        constexpr double start_weight = 1 / (0.1 * 0.1);
        const double slope_weight = std::pow(length / drift, 2);
        double w = start_weight, wx = 0, wy = start_weight * (header.time - clock.start);
        double wxx = slope_weight, wxy = slope_weight * (period - clock.period);
        reading at{};
        for (const run& each : runs) {
            const double time = clock.time_of(static_cast<double>(each.start));
            const double step = clock.period * static_cast<double>(each.step);
            input.read(time - timing_reach, step, each.count, at.early.data());
            input.read(time + timing_reach, step, each.count, at.late.data());
            for (size_t i = 0; i < each.count; ++i)
                at.known[i] = format.known_symbols()[each.start + i * each.step];
            // The run's own energy sets the scale, so that a fade or an impulse cannot mislead.
            const auto count = static_cast<double>(each.count);
            const double energy =
                (energy_of(at.early.data(), each.count) + energy_of(at.late.data(), each.count)) /
                (2 * count);
            const double n0 = std::max(header.n0, 0.01);
            const double y = lateness(at.early.data(), at.late.data(), at.known.data(), each.count,
                                      energy / (1 + n0), n0);
            const double own_n0 = fit_known(at.early.data(), at.known.data(), each.count).n0();
            const double trust = each.step == 1 ? n0 / std::max(n0, own_n0 / 2) : 1;
            const double weight = energy > 0 ? 2 * slope_energy * (count - 1) / n0 * trust : 0;
            const double x = each.centre();
            w += weight;
            wx += weight * x;
            wy += weight * y;
            wxx += weight * x * x;
            wxy += weight * x * y;
        }
        const double slope = (w * wxy - wx * wy) / (w * wxx - wx * wx),
                     shift = (wy - slope * wx) / w;
        clock.start = std::clamp(clock.start + shift, header.time - 1, header.time + 1);
        clock.period = std::clamp(clock.period + slope, 1 - symbol_clock::max_error,
                                  1 + symbol_clock::max_error);
        if (std::max(std::abs(shift), std::abs(shift + slope * length)) < 0.06)
            break;
    }
    return clock;
}

} // namespace gr::apskshape
