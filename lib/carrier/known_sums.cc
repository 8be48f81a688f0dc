#include "known_sums.h"

namespace gr::apskshape
{
namespace
{

//! Returns the symbol's own correlation.
std::complex<double> add(const frame_signal& frame, size_t i, std::complex<double> rotation,
                         known_sum& sum)
{
    if (frame.usable[i] == 0)
        return 0;
    const std::complex<double> y = frame.symbols[i], x = frame.model->format.known_symbols()[i];
    const double from_mean = static_cast<double>(i) - sum.time;
    sum.time += from_mean / ++sum.count;
    sum.spread += from_mean * (static_cast<double>(i) - sum.time);
    sum.energy += std::norm(y);
    sum.correlation += y * std::conj(x) * rotation;
    return y * std::conj(x) * rotation;
}

} // namespace

std::vector<known_sum> sum_intervals(const frame_signal& frame)
{
    std::vector<known_sum> sums(intervals_in(frame.symbols.size()));
    for (const physical::span place : frame.model->format.known())
        for (size_t i = place.start; i < place.end(); ++i)
            add(frame, i, 1, sums[i / interval_symbols]);
    return sums;
}

std::vector<known_sum> sum_runs(const frame_signal& frame, const std::vector<physical::run>& runs,
                                double cycles_per_symbol)
{
    const auto rotation_over = [slope = -2 * M_PI * cycles_per_symbol](double symbols) {
        return slope == 0 ? 1 : std::polar(1.0, slope * symbols);
    };
    std::vector<known_sum> sums;
    for (const physical::run& each : runs) {
        known_sum sum;
        const auto advance = rotation_over(static_cast<double>(each.step));
        std::complex<double> rotation = 1;
        for (size_t i = each.start; i < each.end(); i += each.step, rotation *= advance)
            sum.moment += static_cast<double>(i) * add(frame, i, rotation, sum);
        rotation = rotation_over(static_cast<double>(each.start) - sum.time);
        sum.moment = (sum.moment - sum.time * sum.correlation) * rotation;
        sum.correlation *= rotation;
        if (sum.count > 0)
            sums.push_back(sum);
    }
    return sums;
}

} // namespace gr::apskshape
