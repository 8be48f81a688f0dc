#include "carrier_walk.h"
#include "statistics.h"

namespace gr::apskshape
{
namespace
{

//! The levels go round the circle, so that the walk can gain whole turns on the rough course.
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
            std::array<float, 3 * phase_levels> thrice{};
            for (size_t start = 0; start < thrice.size(); start += phase_levels)
                std::copy(scores[i].begin(), scores[i].end(), &thrice[start]);
            for (int step = -longest_step; step <= longest_step; ++step)
                for (int level = 0; level < phase_levels; ++level)
                    scores[i][level] = std::max(scores[i][level],
                                                after(thrice[phase_levels + level - step], step));
        }
        add_evidence(evidence.intervals()[i].turned(course[i]), scores[i]);
    }

    auto level = static_cast<int>(std::max_element(scores.back().begin(), scores.back().end()) -
                                  scores.back().begin());
    rough.log_likelihood += scores.back()[level];
    for (size_t i = course.size(); i-- > 0;) {
        const int later = level;
        const auto score_from = [&](int from) {
            return after(scores[i][(from % phase_levels + phase_levels) % phase_levels],
                         from - later);
        };
        for (int from = later - longest_step; from <= later + longest_step; ++from)
            if (score_from(from) > score_from(level))
                level = from;
        course[i] += level * level_radians - M_PI;
    }
    return rough;
}

} // namespace gr::apskshape
