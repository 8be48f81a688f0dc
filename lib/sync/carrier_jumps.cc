#include "carrier_jumps.h"
#include "statistics.h"

namespace gr::apskshape
{
namespace
{

constexpr double turn = 2 * M_PI;
//! In radians per symbol: the farthest from the header's frequency, and that one's rms error.
constexpr double widest = turn * 3.2e-3, header_error = turn * 1.2e-4;
//! In nats: a jump inside a gap, one at a block of pilots, and how far behind a path is dropped.
constexpr double jump_cost = 6, edge_jump_cost = 10, beam = 25;

//! A course from the header up to one group, as the corners of its line.
struct path {
    struct corner {
        double time, phase;
    };

    double score = 0;
    double slope = 0, slope_variance = 0; //!< at its end
    std::vector<corner> corners;
    std::vector<std::pair<double, double>> doubtful;

    double phase_at(double time) const
    {
        size_t next = corners.size() - 1;
        while (next > 1 && corners[next - 1].time > time)
            --next;
        const corner a = corners[next - 1], b = corners[next];
        return a.phase + (b.phase - a.phase) * (time - a.time) / std::max(b.time - a.time, 1e-6);
    }
};

class tracer
{
public:
    tracer(const std::vector<pilot_sum>& groups, const levels& level,
           const phase_evidence& evidence)
        : d_groups(groups), d_level(level), d_evidence(evidence)
    {
        // The median, as a jump disturbs two or three of the changes.
        std::vector<double> changes;
        for (size_t end = 2; end < groups.size(); ++end)
            if (std::abs(gap_to(end) - gap_to(end - 1)) < 8)
                changes.push_back(std::remainder(angle_to(end) - angle_to(end - 1), turn) /
                                  std::pow(gap_to(end), 2));
        if (changes.size() < 5)
            return;
        const double middle = median_of(changes);
        for (double& change : changes)
            change = std::abs(change - middle);
        const double scatter = median_of(changes), gap = gap_to(groups.size() / 2);
        d_ramp = std::abs(middle) > 2 * scatter ? middle : 0;
        // The median size of the difference of two steps is about the rms of one.
        d_walk = std::clamp(scatter * scatter * gap * gap * gap, d_walk, 2e-4);
    }

    double phase_at(const path& course, double time) const
    {
        return course.phase_at(time) + ramp_at(time);
    }

    //! The best paths to the last group: one for each number of turns in the last gap.
    std::vector<path> run() const
    {
        std::vector<std::vector<path>> best(d_groups.size());
        best[0] = { { 0,
                      0,
                      header_error * header_error,
                      { { d_groups[0].time, std::arg(d_groups[0].correlation) } },
                      {} } };
        for (size_t end = 1; end < d_groups.size(); ++end) {
            for (const double slope : slopes_to(end)) {
                path chosen;
                chosen.score = -HUGE_VAL;
                for (const path& before : best[end - 1])
                    offer(go_straight(before, end, slope), chosen);
                for (size_t i = 0; end > 1 && i < best[end - 2].size(); ++i)
                    offer_jumps(best[end - 2][i], end, slope, chosen);
                chosen.score += evidence_between(chosen, end - 1);
                best[end].push_back(std::move(chosen));
            }
            std::vector<path>& paths = best[end];
            std::sort(paths.begin(), paths.end(),
                      [](const path& a, const path& b) { return a.score > b.score; });
            while (paths.back().score < paths.front().score - beam)
                paths.pop_back();
        }
        return best.back();
    }

private:
    double ramp_at(double time) const { return d_ramp * std::pow(time - d_groups[0].time, 2) / 2; }
    double gap_to(size_t end) const { return d_groups[end].time - d_groups[end - 1].time; }
    double angle_to(size_t end) const
    {
        const pilot_sum &a = d_groups[end - 1], &b = d_groups[end];
        return std::remainder(std::arg(b.correlation * std::conj(a.correlation)) - ramp_at(b.time) +
                                  ramp_at(a.time),
                              turn);
    }

    std::vector<double> slopes_to(size_t end) const
    {
        std::vector<double> slopes;
        const auto most = static_cast<int>(std::lround(widest * gap_to(end) / turn));
        for (int turns = -most; turns <= most; ++turns)
            slopes.push_back((angle_to(end) + turns * turn) / gap_to(end));
        return slopes;
    }

    //! Of the mean slope over a gap: from the noise, and from the walk.
    double variance_to(size_t end) const
    {
        const double n0 = d_level.n0(static_cast<size_t>(d_groups[end].time) / interval_symbols);
        return (2 * n0 / d_groups[end].count + d_walk * gap_to(end)) / std::pow(gap_to(end), 2);
    }

    //! Over the gap that starts at this group.
    double evidence_between(const path& course, size_t start) const
    {
        double sum = 0;
        const auto first = static_cast<size_t>(d_groups[start].time) / interval_symbols;
        for (size_t i = first; i < static_cast<size_t>(d_groups[start + 1].time) / interval_symbols;
             ++i)
            sum +=
                d_evidence.intervals()[i].turned(phase_at(course, middle_of(i))).log_likelihood();
        return sum;
    }

    static void offer(path candidate, path& chosen)
    {
        if (candidate.score > chosen.score)
            chosen = std::move(candidate);
    }

    void extend(path& course, size_t end, double slope) const
    {
        course.corners.push_back(
            { d_groups[end].time, course.corners.back().phase + slope * gap_to(end) });
        course.slope = slope;
        course.slope_variance = variance_to(end);
    }

    path go_straight(path course, size_t end, double slope) const
    {
        const double cost =
            std::pow(slope - course.slope, 2) / (2 * (course.slope_variance + variance_to(end)));
        // A jump in the last gap has no later one to show where it was.
        const bool last = end + 1 == d_groups.size();
        course.score -= std::min(cost, last ? jump_cost : edge_jump_cost);
        if (cost > jump_cost)
            course.doubtful.emplace_back(d_groups[end - 1].time, d_groups[end].time);
        extend(course, end, slope);
        return course;
    }

    //! Through a jump in the gap before the last, at each place where the phases then meet.
    void offer_jumps(const path& before, size_t end, double slope, path& chosen) const
    {
        const double gap = gap_to(end - 1), change = slope - before.slope;
        if (std::abs(change) * gap < 0.5)
            return;
        const path::corner start = before.corners.back();
        const double least = std::min(slope, before.slope) * gap - angle_to(end - 1);
        for (auto turns = static_cast<int>(std::ceil(least / turn));; ++turns) {
            const double advance = angle_to(end - 1) + turns * turn;
            const double place = (slope * gap - advance) / change;
            if (place < 0 || place > gap)
                return;
            path course = before;
            course.corners.push_back({ start.time + place, start.phase + before.slope * place });
            course.corners.push_back({ start.time + gap, start.phase + advance });
            course.doubtful.emplace_back(start.time, start.time + gap);
            course.score += evidence_between(course, end - 2) - jump_cost;
            extend(course, end, slope);
            offer(std::move(course), chosen);
        }
    }

    const std::vector<pilot_sum>& d_groups;
    const levels& d_level;
    const phase_evidence& d_evidence;
    double d_walk = 1e-5; //!< a variance for each symbol
    double d_ramp = 0;    //!< a steady change of the slope, which the paths leave out
};

} // namespace

std::vector<carrier_course> trace_jumps(const std::vector<pilot_sum>& groups, const levels& level,
                                        const phase_evidence& evidence)
{
    constexpr size_t most_paths = 4;
    std::vector<carrier_course> courses;
    if (groups.size() < 2)
        return courses;
    const tracer search(groups, level, evidence);
    const std::vector<path> paths = search.run();
    for (size_t rank = 0; rank < std::min(paths.size(), most_paths); ++rank) {
        const path& found = paths[rank];
        carrier_course course;
        course.log_likelihood = found.score - paths[0].score;
        for (size_t i = 0; i < evidence.intervals().size(); ++i)
            course.phases.push_back(search.phase_at(found, middle_of(i)));
        if (rank == 0 || found.doubtful.empty())
            courses.push_back(course);
        if (found.doubtful.empty())
            continue;
        course.doubtful = found.doubtful;
        courses.push_back(std::move(course));
    }
    return courses;
}

} // namespace gr::apskshape
