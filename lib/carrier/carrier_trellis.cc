#include "carrier_trellis.h"
#include "dsp/statistics.h"
#include <algorithm>
#include <numeric>

namespace gr::apskshape
{
namespace
{

constexpr double turn = 2 * M_PI;
//! The phases go round the circle, so that a path can gain whole turns.
constexpr int phase_levels = 96;
constexpr double level_radians = turn / phase_levels;

// Frequencies one alias apart look alike to the pilots. The grid holds a whole number of steps in
// that, so that it favours no alias. It reaches 0.003 cycle per symbol from the header's frequency.
constexpr int steps_per_alias = 8, farthest_step = 36, frequencies = 2 * farthest_step + 1;
constexpr double usual_gap = physical::symbols_between_pilots + physical::pilot_symbols;
constexpr double step_radians = turn / (usual_gap * steps_per_alias); // for each symbol

//! The chance of a jump in one interval: about one in ten frames.
constexpr float jump_chance = 2e-4F;
//! Variances for each symbol. Below the first, the grid's own steps would show.
constexpr double least_modelled_walk = 4e-5, most_modelled_walk = 5e-4;
//! No state is ruled out altogether, which also keeps the floats normal.
constexpr float least_chance = 1e-16F;

using row = std::array<float, phase_levels>;
using plane = std::array<row, frequencies>;

//! What the pilots alone show, whatever the whole turns between them.
struct steady_motion {
    double ramp = 0; //!< in radians per symbol squared
    double walk = 0;
};

// Medians, as a jump disturbs two or three of the changes.
steady_motion measure_motion(const std::vector<pilot_sum>& groups)
{
    std::vector<double> changes;
    for (size_t i = 2; i < groups.size(); ++i) {
        const pilot_sum &a = groups[i - 2], &b = groups[i - 1], &c = groups[i];
        if (std::abs(a.time - 2 * b.time + c.time) < 8)
            changes.push_back(std::remainder(std::arg(a.correlation) - 2 * std::arg(b.correlation) +
                                                 std::arg(c.correlation),
                                             turn));
    }
    if (changes.size() < 5)
        return {};
    const double middle = median_of(changes);
    for (double& change : changes)
        change = std::abs(change - middle);
    // The median size of the difference of two steps is about the rms of one.
    const double scatter = median_of(changes);
    return { std::abs(middle) > std::max(1.5 * scatter, 0.2) ? middle / (usual_gap * usual_gap) : 0,
             scatter * scatter / usual_gap };
}

class trellis
{
public:
    trellis(const phase_evidence& evidence, steady_motion motion)
        : d_ramp(motion.ramp), d_likelihoods(evidence.intervals().size()),
          d_forward(d_likelihoods.size())
    {
        // Each pass of [a, 1 - 2a, a] adds a variance of 2a levels squared.
        const double variance = motion.walk * interval_symbols / (level_radians * level_radians);
        d_passes = static_cast<int>(std::ceil(variance / 0.6));
        d_side = static_cast<float>(variance / (2 * d_passes));
        tabulate(evidence);

        constexpr double header_error = turn * 2e-4; // rms, in radians per symbol
        for (int f = 0; f < frequencies; ++f)
            d_forward[0][f].fill(
                static_cast<float>(std::exp(-std::pow(slope_of(f) / header_error, 2) / 2) + 1e-4));
        weigh(d_forward[0], 0);
        for (size_t i = 1; i < d_forward.size(); ++i) {
            move(d_forward[i - 1], i, 1, d_forward[i]);
            weigh(d_forward[i], i);
        }
    }

    //! The chance of each frequency at the frame's end.
    std::vector<double> last_chances() const
    {
        std::vector<double> chances;
        for (const row& each : d_forward.back())
            chances.push_back(std::accumulate(each.begin(), each.end(), 0.0));
        return chances;
    }

    //! The mean of the paths that end on a frequency from `first` up to `end`.
    carrier_course mean_course(int first, int end) const
    {
        constexpr double most_variance = 0.25; // beyond it, the symbols are as good as erased
        const size_t count = d_forward.size();
        std::vector<std::pair<symbol, double>> means(count);
        plane backward{};
        for (int f = std::max(first, 0); f < std::min(end, frequencies); ++f)
            backward[f].fill(1);
        for (size_t i = count; i-- > 0;) {
            means[i] = mean_state(d_forward[i], backward);
            weigh(backward, i);
            if (i > 0)
                move(backward, i, -1, backward);
        }

        carrier_course course;
        double phase = 0, trend = 0;
        for (size_t i = 0; i < count; ++i) {
            const auto [mean, slope] = means[i];
            const double variance = -std::log(std::clamp<double>(std::norm(mean), 1e-3, 1));
            const double expected = slope * interval_symbols;
            const double step = expected + std::remainder(std::arg(mean) - phase - expected, turn);
            phase += step;
            // Where the paths disagree, their mean frequency would leave the mean phase behind.
            trend += variance > most_variance ? step : expected;
            course.phases.push_back(phase + ramp_at(i));
            course.trend.push_back(trend + ramp_at(i));
            course.variances.push_back(variance > most_variance ? INFINITY : variance);
        }
        return course;
    }

private:
    static double slope_of(int frequency) { return (frequency - farthest_step) * step_radians; }
    double ramp_at(size_t i) const { return d_ramp * std::pow(middle_of(i), 2) / 2; }

    static const std::array<symbol, phase_levels>& circle()
    {
        static const auto points = [] {
            std::array<symbol, phase_levels> all;
            for (int level = 0; level < phase_levels; ++level)
                all[level] = phasor(level * level_radians);
            return all;
        }();
        return points;
    }

    void tabulate(const phase_evidence& evidence)
    {
        constexpr float least_log = -20;
        for (size_t i = 0; i < d_likelihoods.size(); ++i) {
            row& logs = d_likelihoods[i];
            const auto add = [&](symbol term, int order) {
                term *= phasor(-order * std::remainder(ramp_at(i), turn));
                for (int level = 0; level < phase_levels; ++level)
                    logs[level] +=
                        (term * std::conj(circle()[order * level % phase_levels])).real();
            };
            add(evidence.intervals()[i].known, 1);
            for (size_t h = 0; h < evidence.orders.size(); ++h)
                add(evidence.intervals()[i].data[h], evidence.orders[h]);
            const float most = *std::max_element(logs.begin(), logs.end());
            for (float& each : logs)
                each = std::exp(std::max(least_log, each - most));
        }
    }

    static row sum_rows(const plane& chances)
    {
        row sums{};
        for (const row& each : chances)
            for (int level = 0; level < phase_levels; ++level)
                sums[level] += each[level];
        return sums;
    }

    //! Multiplies by an interval's likelihoods, and scales the chances to a sum of 1.
    void weigh(plane& chances, size_t i) const
    {
        const row sums = sum_rows(chances);
        row factors = d_likelihoods[i];
        const float scale = 1 / dot_product(sums.data(), factors.data(), phase_levels);
        for (float& factor : factors)
            factor *= scale;
        for (row& each : chances)
            for (int level = 0; level < phase_levels; ++level)
                each[level] = each[level] * factors[level] + least_chance;
    }

    //! Over the step into interval i: forward with `direction` 1, and back with -1.
    void move(const plane& from, size_t i, int direction, plane& to) const
    {
        constexpr int most_passes = 8;
        row jumped = sum_rows(from);
        for (float& each : jumped)
            each *= jump_chance / frequencies;
        const float side = d_side, middle = 1 - 2 * side;
        for (int f = 0; f < frequencies; ++f) {
            // Rounding the whole advance, not each step, keeps its error from adding up.
            const double pace = slope_of(f) * interval_symbols / level_radians;
            const auto shift = direction * (std::lrint(pace * static_cast<double>(i)) -
                                            std::lrint(pace * static_cast<double>(i - 1)));
            std::array<float, 3 * phase_levels> thrice; // NOLINT(*-member-init)
            for (size_t start = 0; start < thrice.size(); start += phase_levels)
                std::copy(from[f].begin(), from[f].end(), &thrice[start]);
            float* const line = &thrice[phase_levels - shift - d_passes];
            for (int pass = 0; pass < d_passes; ++pass)
                for (int k = 0; k < phase_levels + 2 * most_passes; ++k)
                    line[k] = side * (line[k] + line[k + 2]) + middle * line[k + 1];
            for (int level = 0; level < phase_levels; ++level)
                to[f][level] = line[level] + jumped[level];
        }
    }

    //! The mean of the phasor, and of the slope.
    static std::pair<symbol, double> mean_state(const plane& forward, const plane& backward)
    {
        row chances{}, moments{};
        for (int f = 0; f < frequencies; ++f) {
            const auto step = static_cast<float>(f - farthest_step);
            for (int level = 0; level < phase_levels; ++level) {
                const float chance = forward[f][level] * backward[f][level];
                chances[level] += chance;
                moments[level] += chance * step;
            }
        }
        const float total = std::accumulate(chances.begin(), chances.end(), 0.0F);
        symbol mean = 0;
        for (int level = 0; level < phase_levels; ++level)
            mean += circle()[level] * (chances[level] / total);
        return { mean,
                 step_radians * std::accumulate(moments.begin(), moments.end(), 0.0) / total };
    }

    double d_ramp;
    int d_passes;
    float d_side;
    std::vector<row> d_likelihoods;
    std::vector<plane> d_forward;
};

} // namespace

std::vector<carrier_course> trace_carrier(const std::vector<pilot_sum>& groups,
                                          const phase_evidence& evidence, double least_walk)
{
    constexpr double sure = 0.97, unlikely = 0.002;
    constexpr size_t most_courses = 4;
    steady_motion motion = measure_motion(groups);
    motion.walk =
        std::clamp(std::max(motion.walk, least_walk), least_modelled_walk, most_modelled_walk);
    const trellis paths(evidence, motion);
    std::vector<carrier_course> courses = { paths.mean_course(0, frequencies) };
    for (std::vector<double> chances = paths.last_chances(); courses.size() < most_courses;) {
        const auto best = std::max_element(chances.begin(), chances.end()) - chances.begin();
        const auto first = static_cast<int>(std::max<ptrdiff_t>(best - steps_per_alias / 2, 0));
        const int end = std::min(first + steps_per_alias + 1, frequencies);
        const double chance = std::accumulate(&chances[first], chances.data() + end, 0.0);
        if (chance > sure || chance < unlikely)
            break;
        courses.push_back(paths.mean_course(first, end));
        std::fill(&chances[first], chances.data() + end, 0);
    }
    return courses;
}

} // namespace gr::apskshape
