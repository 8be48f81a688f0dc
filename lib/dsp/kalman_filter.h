#pragma once

#include "smoother.h"
#include <array>
#include <cstddef>

namespace gr::apskshape
{

using vector3 = std::array<double, 3>;
using matrix3 = std::array<vector3, 3>;

//! The state is the value, its slope and its acceleration, with time in steps.
class kalman_filter
{
public:
    kalman_filter(const motion& model, double step, double start)
        : d_walk(model.walk * step), d_drift(model.drift * step * step * step)
    {
        constexpr double unknown = 100;
        state[0] = start;
        covariance[0][0] = unknown;
        covariance[1][1] = model.slope * step * step;
        covariance[2][2] = model.acceleration * step * step * step * step;
    }

    void predict(double steps)
    {
        const double half = steps * steps / 2;
        const auto move = [&](vector3& x) {
            x[0] += steps * x[1] + half * x[2];
            x[1] += steps * x[2];
        };
        move(state);
        for (vector3& row : covariance)
            move(row);
        for (size_t j = 0; j < 3; ++j) {
            covariance[0][j] += steps * covariance[1][j] + half * covariance[2][j];
            covariance[1][j] += steps * covariance[2][j];
        }
        covariance[0][0] += steps * (d_walk + d_drift * steps * steps / 3);
        covariance[0][1] += d_drift * half;
        covariance[1][0] += d_drift * half;
        covariance[1][1] += d_drift * steps;
    }

    //! Returns the surprise, and the inverse of its variance.
    measurement update(measurement point)
    {
        const vector3 column = covariance[0];
        const measurement surprise = { point.value - state[0],
                                       point.weight / (1 + point.weight * column[0]) };
        for (size_t i = 0; i < 3; ++i) {
            state[i] += column[i] * surprise.weight * surprise.value;
            for (size_t j = 0; j < 3; ++j)
                covariance[i][j] -= column[i] * column[j] * surprise.weight;
        }
        return surprise;
    }

    vector3 state{};
    matrix3 covariance{};

private:
    double d_walk, d_drift;
};

} // namespace gr::apskshape
