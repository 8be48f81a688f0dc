#pragma once

#include "levels.h"

namespace gr::apskshape
{

//! The carrier's phase in each interval of a frame.
struct phase_trajectory {
    std::vector<double> phases, variances;
    //! The variances before the decoder helped. Infinite where the phase may be wrong altogether.
    std::vector<double> doubts;
    //! The part of the phases that the frequency explains, with its ramp and its jumps.
    std::vector<double> trend;
    double walk = 0;           //!< a variance for each symbol
    double log_likelihood = 0; //!< which ranks the candidates for one frame
};

//! What an interval's data symbols say about the error of its phase.
struct phase_score {
    double slope = 0;     //!< of the log-likelihood
    double curvature = 0; //!< estimated by the sum of the symbols' squared slopes
};

/*!
 * One step of Fisher scoring from a trajectory that is roughly right: a Kalman smoother over the
 * known symbols, and over the data if there are `scores`. It measures the walk and the drift too.
 */
phase_trajectory smooth_phase(const frame_signal& frame, const levels& level,
                              phase_trajectory rough, std::vector<phase_score> scores = {});

} // namespace gr::apskshape
