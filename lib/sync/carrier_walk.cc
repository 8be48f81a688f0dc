#include "carrier_walk.h"
#include "statistics.h"

namespace gr::apskshape
{
namespace
{

//! The levels reach half a turn each way from the course.
constexpr int phase_levels = 160, longest_step = 16;
constexpr double level_radians = 2 * M_PI / phase_levels;

using row = std::array<float, phase_levels>;

void add_evidence(const phase_evidence::interval& evidence, row& scores)
{
    static const auto turns = [] {
        std::array<symbol, phase_levels> all;
        for (int level = 0; level < phase_levels; ++level)
            all[level] = phasor(-level * level_radians);
        return all;
    }();
    constexpr int quarter = phase_levels / 4;
    for (int level = 0; level < quarter; ++level) {
        float data = 0;
        for (int h = 0; h < static_cast<int>(evidence.data.size()); ++h)
            data += (evidence.data[h] * turns[4 * (h + 1) * level % phase_levels]).real();
        for (int turned = level; turned < phase_levels; turned += quarter)
            scores[turned] += data - (evidence.known * turns[turned]).real(); // level 0 is at -pi
    }
}

} // namespace

carrier_course trace_walk(const phase_evidence& evidence, carrier_course rough, double walk)
{
    std::vector<double>& course = rough.phases;
    const auto cost =
        static_cast<float>(level_radians * level_radians / (2 * walk * interval_symbols));
    const auto after = [cost](float score, int step) {
        return score - cost * static_cast<float>(step * step);
    };
    std::vector<row> scores(course.size());
    for (size_t i = 0; i < course.size(); ++i) {
        if (i > 0) {
            scores[i] = scores[i - 1];
            for (int step = -longest_step; step <= longest_step; ++step)
                for (int level = std::max(0, step); level < phase_levels + std::min(0, step);
                     ++level)
                    scores[i][level] =
                        std::max(scores[i][level], after(scores[i - 1][level - step], step));
        }
        add_evidence(evidence.intervals()[i].turned(course[i]), scores[i]);
    }

    auto level = static_cast<int>(std::max_element(scores.back().begin(), scores.back().end()) -
                                  scores.back().begin());
    rough.log_likelihood += scores.back()[level];
    for (size_t i = course.size(); i-- > 0;) {
        const int later = level;
        for (int from = std::max(0, later - longest_step);
             from < std::min(phase_levels, later + longest_step + 1); ++from)
            if (after(scores[i][from], from - later) > after(scores[i][level], level - later))
                level = from;
        course[i] += level * level_radians - M_PI;
    }
    return rough;
}

} // namespace gr::apskshape
