#pragma once

#include <vector>

namespace gr::apskshape
{

//! How a quantity may move. All are variances, with time in symbols.
struct motion {
    double walk = 0;  //!< added to the value by each symbol
    double drift = 0; //!< added to the slope by each symbol
    double slope = 0; //!< of the slope at the start
};

struct measurement {
    double value = 0;
    double weight = 0; //!< the inverse of its variance; 0 if there is none
};

//! Measurements at equal steps of time.
struct series {
    double step;
    std::vector<measurement> points;
};

struct smoothed {
    std::vector<double> values, variances;
};

//! The log of the probability of the measurements, less a term that is the same for any motion.
double log_likelihood(const series& measured, const motion& model);

//! The motion that makes the measurements likeliest: `least`, with its walk and drift raised.
motion likeliest_motion(const series& measured, const motion& least);

//! The fixed-interval Kalman smoother (Durbin and Koopman, 2012, section 4.4).
smoothed smooth(const series& measured, const motion& model);

//! The value at a place between two entries, or beyond the ends, on the line through the nearest.
double interpolate(const std::vector<double>& values, double place);

} // namespace gr::apskshape
