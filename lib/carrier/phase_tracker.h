#pragma once

#include "level_tracker.h"
#include "dsp/smoother.h"

namespace gr::apskshape
{

//! The carrier's phase in each interval of a frame.
struct phase_track {
    std::vector<double> phases, variances;
    motion model;

    double cycles_per_symbol() const;
    //! The rms step from one symbol to the next, in radians, of a walk that moves as much.
    double walk() const { return std::sqrt(model.walk); }
};

//! What an interval's data symbols say about the error of its phase.
struct phase_score {
    double slope = 0; //!< of the log-likelihood
    //! The sum of the symbols' squared slopes. It estimates the curvature if N0 is the true one.
    double square = 0;
    //! The curvature itself, which is noisier, and the sum of the symbols' squared shares of it.
    double curvature = 0, curvature_square = 0;
};

/*!
 * One step of Fisher scoring from a course that is roughly right: the phase is smoothed over the
 * pilots, and over the data if there are `scores`. How freely it may walk and drift is measured
 * too.
 *
 * \param trend       phases from which the motion is measured; or empty
 * \param least_walk  a variance for each symbol, from earlier frames
 */
phase_track track_phase(const std::vector<double>& course, const std::vector<pilot_sum>& pilots,
                        const levels& level, const std::vector<phase_score>& scores,
                        const std::vector<double>& trend, double least_walk);

} // namespace gr::apskshape
