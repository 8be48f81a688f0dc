#include "carrier_search.h"
#include <algorithm>

namespace gr::apskshape
{
namespace
{

constexpr double turn = 2 * M_PI;
//! In nats: a course this much less likely than the best is left out, and one at an earlier frame's
//! frequency gains this much.
constexpr double hopeless = 25, as_expected = 6;
//! In cycles per symbol: the most by which a header's estimate misses.
constexpr double widest_error = 2.2e-3;

//! The change of phase from one group to the next.
struct step {
    double gap, time, angle;
    double variance; //!< from the noise alone
};

struct ramp {
    double frequency = 0, rate = 0;

    double phase_at(double time) const { return turn * time * (frequency + rate * time / 2); }
    double miss(const step& each) const
    {
        return std::remainder(each.angle - turn * each.gap * (frequency + rate * each.time), turn);
    }
};

//! The ramp of this rate that fits the steps of the usual length. Its frequency is modulo 1/gap.
ramp fit_ramp(const std::vector<step>& steps, double gap, double rate)
{
    std::complex<double> sum = 0;
    for (const step& each : steps)
        if (std::abs(each.gap - gap) < gap / 30)
            sum += std::polar(1 / (each.variance + 0.02), ramp{ 0, rate }.miss(each));
    return { std::arg(sum) / (turn * gap), rate };
}

double fit_rate(const std::vector<step>& steps, double gap)
{
    std::complex<double> sum = 0;
    for (size_t i = 1; i < steps.size(); ++i)
        if (std::abs(steps[i].gap - gap) + std::abs(steps[i - 1].gap - gap) < gap / 15)
            sum += std::polar(1.0, steps[i].angle - steps[i - 1].angle);
    return std::arg(sum) / (turn * gap * gap);
}

//! The variance for each symbol of a phase walk that would explain the misses.
double walk_of(const std::vector<step>& steps, const ramp& model)
{
    double excess = 0, span = 1;
    for (const step& each : steps) {
        excess += std::pow(model.miss(each), 2) - each.variance;
        span += each.gap;
    }
    return std::max(0.0, excess / span);
}

//! The frequency that the header's own intervals show, and its variance from the noise.
std::pair<double, double> header_frequency(const std::vector<pilot_sum>& intervals,
                                           const pilot_sum& header, double n0)
{
    double moment = 0, spread = 1e-3;
    for (size_t i = 0; i < std::min(intervals.size(), physical::longest_header / interval_symbols);
         ++i) {
        const double from_middle = intervals[i].time - header.time;
        moment += from_middle * (intervals[i].correlation * std::conj(header.correlation)).imag();
        spread += intervals[i].count * from_middle * from_middle;
    }
    // Least squares, whose variance is the Cramer-Rao bound (Rife and Boorstyn, 1974).
    const double slope = moment * header.count / ((std::norm(header.correlation) + 1e-70) * spread);
    return { std::clamp(slope / turn, -widest_error, widest_error),
             n0 / (2 * turn * turn * spread) };
}

carrier_course course_of(const ramp& model, const std::vector<pilot_sum>& groups,
                         const std::vector<step>& steps, size_t intervals)
{
    carrier_course course = { 0, model.frequency, 0, std::vector<double>(intervals) };
    std::vector<double> offsets = { std::arg(groups[0].correlation) -
                                    model.phase_at(groups[0].time) };
    for (const step& each : steps) {
        offsets.push_back(offsets.back() + model.miss(each));
        course.misfit += std::pow(model.miss(each), 2) / static_cast<double>(steps.size());
    }
    course.misfit = std::sqrt(course.misfit);
    for (size_t i = 0, next = 0; i < intervals; ++i) {
        const double time = middle_of(i);
        while (next < groups.size() && groups[next].time < time)
            ++next;
        double offset = offsets[std::min(next, groups.size() - 1)];
        if (next > 0 && next < groups.size())
            offset +=
                (offsets[next - 1] - offset) * (groups[next].time - time) / steps[next - 1].gap;
        course.phases[i] = model.phase_at(time) + offset;
    }
    return course;
}

} // namespace

double group_frequency(const std::vector<pilot_sum>& intervals, size_t group_size, double n0)
{
    const double spacing = 0.2 / static_cast<double>(group_size * interval_symbols);
    const auto tries = static_cast<int>(std::min(widest_error, 1e-3 * std::sqrt(n0)) / spacing);
    double best = 0, most = 0;
    for (int i = -tries; i <= tries; ++i) {
        double energy = 0;
        for (const pilot_sum& group :
             sum_groups(intervals, pilot_layout::spread, group_size, i * spacing))
            energy += std::norm(group.correlation) / group.count;
        if (energy > most) {
            most = energy;
            best = i * spacing;
        }
    }
    return best;
}

std::vector<carrier_course> search_carrier(const std::vector<pilot_sum>& intervals,
                                           const std::vector<pilot_sum>& groups, double centre,
                                           const levels& level, std::optional<double> expected,
                                           double least_walk)
{
    if (groups.empty())
        return { { 0, 0, 0, std::vector<double>(intervals.size()) } };
    const auto n0_at = [&](const pilot_sum& group) {
        return level.n0(static_cast<size_t>(group.time) / interval_symbols);
    };
    std::vector<step> steps;
    for (size_t i = 1; i < groups.size(); ++i) {
        const pilot_sum &a = groups[i - 1], &b = groups[i];
        steps.push_back({ b.time - a.time, (a.time + b.time) / 2,
                          std::arg(b.correlation * std::conj(a.correlation)),
                          n0_at(a) / (2 * a.count) + n0_at(b) / (2 * b.count) });
    }
    auto [start, start_variance] = header_frequency(intervals, groups[0], n0_at(groups[0]));
    if (steps.empty())
        return { course_of({ start }, groups, steps, intervals.size()) };
    if (centre != 0) { // all the groups have had their say in it
        start = centre;
        start_variance /= 4;
    }

    const double gap = steps[(steps.size() - 1) / 2].gap;
    ramp model = fit_ramp(steps, gap, 0);
    if (const ramp curved = fit_ramp(steps, gap, fit_rate(steps, gap));
        steps.size() > 3 && walk_of(steps, curved) < walk_of(steps, model) / 8 - 1e-6)
        model = curved;
    // A walk moves the header's frequency too, and makes a step of another length a poor witness.
    const double walk = std::clamp(std::max(walk_of(steps, model), least_walk), 0.0, 3e-4);
    start_variance = 1.5 * start_variance + (2 * walk + 1e-5) / (turn * turn * groups[0].count);

    std::vector<std::pair<double, ramp>> scored;
    const double nearest = model.frequency + std::round((start - model.frequency) * gap) / gap;
    const auto aliases = static_cast<int>(widest_error * gap);
    for (int alias = -aliases; alias <= aliases; ++alias) {
        const ramp candidate = { nearest + alias / gap, model.rate };
        double score = -std::pow(candidate.frequency + model.rate * groups[0].time - start, 2) /
                       (2 * start_variance);
        for (const step& each : steps)
            score +=
                std::cos(candidate.miss(each)) / (each.variance + (4 * walk + 1e-4) * each.gap);
        if (expected && std::abs(candidate.frequency - *expected) * gap < 0.1)
            score += as_expected;
        scored.emplace_back(score, candidate);
    }
    std::sort(scored.begin(), scored.end(),
              [](const auto& a, const auto& b) { return a.first > b.first; });
    std::vector<carrier_course> courses;
    for (const auto& [score, candidate] : scored) {
        if (score < scored[0].first - hopeless)
            break;
        courses.push_back(course_of(candidate, groups, steps, intervals.size()));
        courses.back().log_likelihood = score - scored[0].first;
    }
    return courses;
}

} // namespace gr::apskshape
