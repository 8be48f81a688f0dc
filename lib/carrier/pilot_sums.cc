#include "pilot_sums.h"
#include <algorithm>

namespace gr::apskshape
{

double interpolate(const std::vector<double>& values, double time)
{
    if (values.size() < 2)
        return values.front();
    const double place = (time - middle_of(0)) / interval_symbols;
    const auto i =
        static_cast<size_t>(std::clamp(place, 0.0, static_cast<double>(values.size() - 2)));
    return values[i] + (place - static_cast<double>(i)) * (values[i + 1] - values[i]);
}

std::vector<pilot_sum> sum_intervals(const frame_signal& frame)
{
    std::vector<pilot_sum> sums(intervals_in(frame.symbols.size()));
    const std::vector<symbol>& known = frame.format->known_symbols();
    for (const physical::span place : frame.format->known()) {
        for (size_t i = place.start; i < place.end(); ++i) {
            if (frame.usable[i] == 0)
                continue;
            pilot_sum& sum = sums[i / interval_symbols];
            const std::complex<double> y = frame.symbols[i];
            sum.correlation += y * std::complex<double>(std::conj(known[i]));
            sum.energy += std::norm(y);
            sum.time += (static_cast<double>(i) - sum.time) / ++sum.count;
        }
    }
    return sums;
}

size_t pilots_per_group(double n0) { return static_cast<size_t>(std::clamp(10 * n0, 4.0, 48.0)); }

std::vector<pilot_sum> sum_groups(const std::vector<pilot_sum>& intervals, pilot_layout pilots,
                                  size_t size, double cycles_per_symbol)
{
    constexpr size_t header_intervals = physical::longest_header / interval_symbols;
    std::vector<pilot_sum> groups;
    for (size_t first = 0, end = 0; first < intervals.size(); first = end) {
        end = first + (first == 0 ? header_intervals : pilots == pilot_layout::spread ? size : 1);
        end = std::min(end, intervals.size());
        while (pilots == pilot_layout::blocks && first > 0 && end < intervals.size() &&
               intervals[first].count > 0 && intervals[end].count > 0)
            ++end;
        pilot_sum group;
        for (size_t i = first; i < end; ++i) {
            group.count += intervals[i].count;
            group.energy += intervals[i].energy;
            group.time += intervals[i].count * intervals[i].time;
        }
        if (group.count == 0)
            continue;
        group.time /= group.count;
        for (size_t i = first; i < end; ++i) {
            const double turn = -2 * M_PI * cycles_per_symbol * (intervals[i].time - group.time);
            group.correlation += intervals[i].correlation * (turn == 0 ? 1 : std::polar(1.0, turn));
        }
        groups.push_back(group);
    }
    return groups;
}

} // namespace gr::apskshape
