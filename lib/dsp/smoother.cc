#include "smoother.h"
#include "kalman_filter.h"
#include <algorithm>
#include <cmath>

namespace gr::apskshape
{
namespace
{

double first_value(const series& measured)
{
    const auto first = std::find_if(measured.points.begin(), measured.points.end(),
                                    [](measurement point) { return point.weight > 0; });
    return first == measured.points.end() ? 0 : first->value;
}

double dot(const vector3& a, const vector3& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

} // namespace

double log_likelihood(const series& measured, const motion& model)
{
    kalman_filter filter(model, measured.step, first_value(measured));
    double misfit = 0, product = 1, steps = 0;
    for (const measurement point : measured.points) {
        if (point.weight > 0) {
            filter.predict(steps);
            const measurement surprise = filter.update(point);
            misfit += surprise.value * surprise.value * surprise.weight;
            product *= surprise.weight / point.weight;
            if (product < 1e-200) {
                misfit -= std::log(product);
                product = 1;
            }
            steps = 0;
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
    const auto raise = [&](trial best, double motion::* part, double factor) {
        motion model = best.model;
        model.*part = least.*part;
        for (int step = 0; step < 9; ++step) {
            model.*part *= factor;
            const trial next = judge(model);
            if (next.score > best.score)
                best = next;
            else if (next.score < best.score - price - 1 && model.*part > best.model.*part)
                break;
        }
        return best;
    };
    motion steady = least;
    steady.acceleration = 0;
    trial start = judge(steady);
    if (least.acceleration > 0)
        if (const trial curved = judge(least); curved.score > start.score)
            start = curved;
    const trial walking = raise(start, &motion::walk, 4),
                drifting = raise(start, &motion::drift, 16);
    trial best = start;
    if (walking.score > start.score || drifting.score > start.score)
        best = walking.score > drifting.score ? raise(walking, &motion::drift, 16)
                                              : raise(drifting, &motion::walk, 4);
    if (best.model.walk == least.walk && best.model.drift == least.drift &&
        best.model.acceleration == 0)
        return best.model;

    // A few measurements fit a smooth curve by chance, which would promise too much between them.
    // So take a plain walk if it is nearly as likely, and lean to the larger of two.
    const trial plain = best.model.drift == least.drift && best.model.acceleration == 0
                            ? best
                            : raise(judge(steady), &motion::walk, 4);
    if (plain.score > best.score - 2 * price)
        best = plain;
    for (const double factor : { 2.0, 0.5 }) {
        motion model = best.model;
        model.walk *= factor;
        if (model.walk > least.walk && judge(model).score > best.score + (factor > 1 ? -0.5 : 0.5))
            return model;
    }
    return best.model;
}

smoothed smooth(const series& measured, const motion& model)
{
    struct stored {
        vector3 column; //!< of the predicted covariance
        measurement surprise;
    };
    const size_t count = measured.points.size();
    smoothed result = { std::vector<double>(count), std::vector<double>(count) };
    std::vector<stored> steps(count);
    kalman_filter filter(model, measured.step, first_value(measured));
    for (size_t i = 0; i < count; filter.predict(1), ++i) {
        result.values[i] = filter.state[0];
        steps[i].column = filter.covariance[0];
        steps[i].surprise = filter.update(measured.points[i]);
    }

    // r is the gradient of the later measurements' log-likelihood, and n its curvature.
    vector3 r{};
    matrix3 n{};
    const auto move_back = [](vector3& x) {
        x[2] += x[1] + x[0] / 2;
        x[1] += x[0];
    };
    for (size_t i = count; i-- > 0;) {
        const auto& [column, surprise] = steps[i];
        vector3 pull = { dot(n[0], column), dot(n[1], column), dot(n[2], column) };
        r[0] += surprise.weight * (surprise.value - dot(column, r));
        n[0][0] += surprise.weight * (1 + surprise.weight * dot(column, pull));
        for (size_t j = 0; j < 3; ++j) {
            n[0][j] -= surprise.weight * pull[j];
            n[j][0] -= surprise.weight * pull[j];
        }
        pull = { dot(n[0], column), dot(n[1], column), dot(n[2], column) };
        result.values[i] += dot(column, r);
        result.variances[i] = std::max(0.0, column[0] - dot(column, pull));

        move_back(r);
        for (vector3& row : n)
            move_back(row);
        for (size_t j = 0; j < 3; ++j) {
            n[2][j] += n[1][j] + n[0][j] / 2;
            n[1][j] += n[0][j];
        }
    }
    return result;
}

} // namespace gr::apskshape
