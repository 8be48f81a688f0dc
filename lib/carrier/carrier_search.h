#pragma once

#include "level_tracker.h"

namespace gr::apskshape
{

//! A rough course of the carrier's phase, through the phase of each group of pilots.
struct carrier_course {
    double log_likelihood = 0;
    double cycles_per_symbol = 0; //!< at the frame's start
    //! The rms, in radians, by which the groups miss a steady drift in frequency.
    double misfit = 0;
    std::vector<double> phases = {}; //!< for each interval
    //! Of the phases, if known. Infinite where they may be wrong altogether.
    std::vector<double> variances = {};
    //! The part of the phases that the frequency's jumps and ramp explain, if it may have any.
    std::vector<double> trend = {};
};

//! The frequency at which the groups' own symbols add up best. Long groups need it taken out.
double group_frequency(const std::vector<pilot_sum>& intervals, size_t group_size, double n0);

/*!
 * The plausible courses, the likeliest first, with log-likelihoods relative to its.
 * Groups D symbols apart fix the frequency only modulo
 * 1/D cycle per symbol, and a header can miss by more than that, so there may be several.
 *
 * \param centre    the frequency that was taken out of the groups
 * \param expected  that of an earlier frame, if there was one
 * \param least_walk  a variance for each symbol, from earlier frames
 */
std::vector<carrier_course> search_carrier(const std::vector<pilot_sum>& intervals,
                                           const std::vector<pilot_sum>& groups, double centre,
                                           const levels& level, std::optional<double> expected,
                                           double least_walk);

} // namespace gr::apskshape
