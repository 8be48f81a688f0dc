#include "phase_tracker.h"
#include <algorithm>

namespace gr::apskshape
{
namespace
{

//! A walk of 0.0005 rad per symbol, an offset of 0.003 and a ramp of 1e-7 cycle per symbol^2.
constexpr motion least_motion = { 2.5e-7, 2e-15, 3.5e-4, 4e-13 };

//! The mean over nine intervals, as one alone is too noisy.
double curvature_near(const std::vector<phase_score>& scores, size_t i)
{
    constexpr size_t reach = 4;
    phase_score sum;
    double count = 0;
    for (size_t j = i - std::min(i, reach); j < std::min(i + reach + 1, scores.size()); ++j) {
        sum.square += scores[j].square;
        sum.curvature += scores[j].curvature;
        sum.curvature_square += scores[j].curvature_square;
        count += scores[j].square > 0 ? 1 : 0;
    }
    const double surely = sum.curvature - 3 * std::sqrt(sum.curvature_square);
    return scores[i].square > 0 ? std::max(sum.square, surely) / count : 0;
}

} // namespace

double phase_track::cycles_per_symbol() const
{
    const double span = std::max(1.0, middle_of(phases.size() - 1) - middle_of(0));
    return (phases.back() - phases.front()) / (2 * M_PI * span);
}

phase_track track_phase(const std::vector<double>& course, const std::vector<pilot_sum>& pilots,
                        const levels& level, const std::vector<phase_score>& scores,
                        const std::vector<double>& trend, double least_walk)
{
    series measured = { interval_symbols, std::vector<measurement>(course.size()) };
    for (size_t i = 0; i < course.size(); ++i) {
        double slope = 0, weight = 0;
        if (const pilot_sum& sum = pilots[i]; sum.count > 0) {
            const auto error = sum.correlation * std::polar(1.0, -interpolate(course, sum.time));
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
            measured.points[i] = { course[i] - (trend.empty() ? 0 : trend[i]) + slope / weight,
                                   weight };
    }
    motion least = least_motion;
    least.walk = std::max(least.walk, least_walk);
    const motion model = likeliest_motion(measured, least);
    smoothed result = smooth(measured, model);
    for (size_t i = 0; i < trend.size(); ++i)
        result.values[i] += trend[i];
    return { std::move(result.values), std::move(result.variances), model };
}

} // namespace gr::apskshape
