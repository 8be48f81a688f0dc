#include "phase_smoother.h"
#include <algorithm>

namespace gr::apskshape
{
namespace
{

//! A walk of 0.0005 rad per symbol, and an offset of 0.003 cycle per symbol from the trend.
constexpr motion least_motion = { 2.5e-7, 2e-15, 3.5e-4 };

//! The mean over nine intervals, as one alone is too noisy.
double curvature_near(const std::vector<phase_score>& scores, size_t i)
{
    constexpr size_t reach = 4;
    double sum = 0, count = 0;
    for (size_t j = i - std::min(i, reach); j < std::min(i + reach + 1, scores.size()); ++j) {
        sum += scores[j].curvature;
        count += scores[j].curvature > 0 ? 1 : 0;
    }
    return scores[i].curvature > 0 ? sum / count : 0;
}

} // namespace

phase_trajectory smooth_phase(phase_trajectory rough, const std::vector<known_sum>& known,
                              const levels& level, const std::vector<phase_score>& scores,
                              double least_walk)
{
    series measured = { interval_symbols, std::vector<measurement>(known.size()) };
    for (size_t i = 0; i < known.size(); ++i) {
        double slope = 0, weight = 0;
        if (const known_sum& sum = known[i]; sum.count > 0) {
            const auto error = sum.correlation * std::polar(1.0, -value_at(rough.phases, sum.time));
            weight = 2 * sum.count / std::max(level.n0(i), 1e-4);
            // The angle of a few noisy symbols is biased, and their imaginary part is not.
            constexpr double least_weight_for_angle = 30;
            slope = weight * (weight > least_weight_for_angle
                                  ? std::arg(error)
                                  : error.imag() / (sum.count * std::sqrt(level.signal(i))));
        }
        if (!scores.empty()) {
            slope += scores[i].slope;
            weight += curvature_near(scores, i);
        }
        if (weight > 1e-6)
            measured.points[i] = { rough.phases[i] - rough.trend[i] + slope / weight, weight };
    }
    motion least = least_motion;
    least.walk = std::max(least.walk, least_walk);
    const motion model = likeliest_motion(measured, least);
    smoothed result = smooth(measured, model);
    for (size_t i = 0; i < known.size(); ++i)
        rough.phases[i] = rough.trend[i] + result.values[i];
    rough.variances = std::move(result.variances);
    rough.walk = model.walk;
    return rough;
}

} // namespace gr::apskshape
