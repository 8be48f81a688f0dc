#include "smoother.h"
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>

namespace gr::apskshape
{
namespace
{

//! The state is a value and its slope, with time in steps.
struct kalman_filter {
    kalman_filter(const series& measured, const motion& model)
        : walk(model.walk * measured.step), drift(model.drift * std::pow(measured.step, 3)),
          slope_variance(model.slope * measured.step * measured.step)
    {
        const auto first = std::find_if(measured.points.begin(), measured.points.end(),
                                        [](measurement point) { return point.weight > 0; });
        value = first == measured.points.end() ? 0 : first->value;
    }

    void predict(double steps)
    {
        value += steps * slope;
        variance += steps * (2 * covariance + walk + steps * (slope_variance + drift * steps / 3));
        covariance += steps * (slope_variance + drift * steps / 2);
        slope_variance += steps * drift;
    }

    //! Returns the innovation, and the inverse of its variance.
    measurement update(measurement point)
    {
        const double error = point.value - value,
                     weight = point.weight / (1 + point.weight * variance);
        value += variance * weight * error;
        slope += covariance * weight * error;
        slope_variance -= covariance * covariance * weight;
        covariance -= variance * covariance * weight;
        variance -= variance * variance * weight;
        return { error, weight };
    }

    double walk = 0, drift = 0, slope_variance = 0;
    double value = 0, slope = 0, covariance = 0;
    double variance = 100; //!< as good as unknown
};

} // namespace

double log_likelihood(const series& measured, const motion& model)
{
    kalman_filter filter(measured, model);
    double misfit = 0, product = 1, steps = 0;
    for (const measurement point : measured.points) {
        if (point.weight > 0) {
            filter.predict(std::exchange(steps, 0));
            const measurement innovation = filter.update(point);
            misfit += innovation.value * innovation.value * innovation.weight;
            product *= innovation.weight / point.weight;
            if (product < 1e-200)
                misfit -= std::log(std::exchange(product, 1));
        }
        ++steps;
    }
    return (std::log(product) - misfit) / 2;
}

motion likeliest_motion(const series& measured, const motion& least)
{
    struct trial {
        motion model;
        double score;
    };
    // Each freedom must earn this many nats, so that noise alone seldom wins one.
    constexpr double price = 1.5;
    const auto judge = [&](const motion& model) {
        const int freedoms =
            (model.walk > least.walk ? 1 : 0) + (model.drift > least.drift ? 1 : 0);
        return trial{ model, log_likelihood(measured, model) - price * freedoms };
    };
    // The likelihood is flat where a variance is too small to matter, so go on until it falls.
    const auto raise = [&](trial best, double motion::* part, double factor, int steps) {
        motion model = best.model;
        for (model.*part = least.*part * factor; steps-- > 0; model.*part *= factor) {
            if (const trial next = judge(model); next.score > best.score)
                best = next;
            else if (next.score < best.score - price - 1 && model.*part > best.model.*part)
                break;
        }
        return best;
    };
    const trial steady = judge(least);
    const trial walking = raise(steady, &motion::walk, 2.5, 14),
                curved = raise(steady, &motion::drift, 16, 9);
    // A few measurements fit a smooth curve by chance, which would promise too much between them.
    // So drift must beat a plain walk clearly.
    return (curved.score > walking.score + 2 * price ? curved : walking).model;
}

smoothed smooth(const series& measured, const motion& model)
{
    struct prediction {
        double variance, covariance;
        measurement innovation;
    };
    const size_t count = measured.points.size();
    smoothed result = { std::vector<double>(count), std::vector<double>(count) };
    std::vector<prediction> steps(count);
    kalman_filter filter(measured, model);
    for (size_t i = 0; i < count; filter.predict(1), ++i) {
        result.values[i] = filter.value;
        steps[i] = { filter.variance, filter.covariance, filter.update(measured.points[i]) };
    }

    // r is the gradient of the later measurements' log-likelihood, and n its curvature.
    double r0 = 0, r1 = 0, n00 = 0, n01 = 0, n11 = 0;
    for (size_t i = count; i-- > 0;) {
        const auto [p0, p1, innovation] = steps[i];
        const double weight = innovation.weight;
        const double pull0 = n00 * p0 + n01 * p1, pull1 = n01 * p0 + n11 * p1;
        r0 += weight * (innovation.value - p0 * r0 - p1 * r1);
        n00 += weight * (1 + weight * (p0 * pull0 + p1 * pull1) - 2 * pull0);
        n01 -= weight * pull1;
        result.values[i] += p0 * r0 + p1 * r1;
        result.variances[i] = std::max(0.0, p0 - p0 * (p0 * n00 + 2 * p1 * n01) - p1 * p1 * n11);
        r1 += r0;
        n11 += 2 * n01 + n00;
        n01 += n00;
    }
    return result;
}

double interpolate(const std::vector<double>& values, double place)
{
    if (values.size() < 2)
        return values.front();
    const auto i =
        static_cast<size_t>(std::clamp(place, 0.0, static_cast<double>(values.size() - 2)));
    return values[i] + (place - static_cast<double>(i)) * (values[i + 1] - values[i]);
}

} // namespace gr::apskshape
