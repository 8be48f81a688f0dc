#include "phase_smoother.h"
#include <algorithm>

namespace gr::apskshape
{

phase_trajectory smooth_phase(const frame_signal& frame, const levels& level,
                              phase_trajectory rough, std::vector<phase_score> scores)
{
    const std::vector<known_sum> known = sum_intervals(frame);
    series measured = { interval_symbols, std::vector<measurement>(known.size()) };
    scores.resize(known.size()); // zeros if there are none
    for (size_t i = 0; i < known.size(); ++i) {
        auto [slope, curvature] = scores[i];
        if (const known_sum& sum = known[i]; sum.count > 0) {
            const auto error = sum.correlation * std::polar(1.0, -value_at(rough.phases, sum.time));
            const double weight = 2 / std::max(level.n0(i), 1e-4);
            slope += weight * error.imag() / std::sqrt(level.signal(i));
            curvature += weight * sum.count;
        }
        if (curvature > 1e-6)
            measured.points[i] = { rough.phases[i] - rough.trend[i] + slope / curvature,
                                   curvature };
    }
    // At least a walk of 0.0005 rad per symbol, and 0.003 cycle per symbol off the trend.
    const motion model = likeliest_motion(measured, { 2.5e-7, 2e-15, 3.5e-4 });
    smoothed result = smooth(measured, model);
    for (size_t i = 0; i < known.size(); ++i)
        rough.phases[i] = rough.trend[i] + result.values[i];
    rough.variances = std::move(result.variances);
    rough.walk = model.walk;
    return rough;
}

} // namespace gr::apskshape
