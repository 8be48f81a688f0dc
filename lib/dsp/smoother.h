#pragma once

#include <vector>

namespace gr::apskshape
{

//! How a quantity may move. All are variances, with time in symbols.
struct motion {
    double walk = 0;  //!< added to the value by each symbol
    double drift = 0; //!< added to the slope by each symbol
    //! Of the slope at the start, and of its rate of change, which is constant.
    double slope = 0, acceleration = 0;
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

/*!
 * The motion that makes the measurements likeliest. It keeps `least`'s slope, tries its
 * acceleration and none, and raises its walk and drift.
 */
motion likeliest_motion(const series& measured, const motion& least);

//! The fixed-interval Kalman smoother (Durbin and Koopman, 2012, section 4.4).
smoothed smooth(const series& measured, const motion& model);

} // namespace gr::apskshape
