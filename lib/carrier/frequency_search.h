#pragma once

#include "phase_evidence.h"
#include "phase_smoother.h"
#include <optional>

namespace gr::apskshape
{

//! A carrier whose frequency changes at a steady rate. Both are in cycles, with time in symbols.
struct frequency_hypothesis {
    double frequency = 0, rate = 0;
    double log_prior = 0; //!< from other frames alone
    double score = 0;     //!< with all that the search has seen, in nats below the best

    double phase_at(double time) const { return 2 * M_PI * time * (frequency + rate * time / 2); }
};

/*!
 * Runs of known symbols that are D symbols apart fix the frequency closely, but only up to a
 * multiple of 1/D: an alias. The turning within each run, other frames and the data choose between
 * those. With pilots, D is 1,476 at most. Without, it reaches to the next header, if there is one.
 */
class frequency_search
{
public:
    //! \param recalled  what an earlier frame had
    frequency_search(const frame_signal& frame, double n0,
                     std::optional<frequency_hypothesis> recalled);

    //! The sums over the runs.
    const std::vector<known_sum>& runs() const { return d_runs; }
    //! The variance for each symbol of a phase walk that would explain what a ramp does not.
    double walk() const { return walk_of(d_ramp); }

    //! The same from the median change between two steps, which a jump in frequency hardly moves.
    double steady_walk() const { return d_steady_walk; }

    /*!
     * The plausible hypotheses for a phase that walks this much, the likeliest first.
     * \param data  if given, the periodogram of its harmonics has a say
     */
    std::vector<frequency_hypothesis> hypotheses(double walk,
                                                 const phase_evidence* data = nullptr) const;

    //! A rough trajectory, which follows the hypothesis from each run's phase to the next's.
    phase_trajectory unwrap(const frequency_hypothesis& ramp) const;

private:
    //! The change of phase from one run to the next.
    struct step {
        double gap, time, angle;
        double variance; //!< from the noise alone

        double miss(const frequency_hypothesis& ramp) const;
    };

    frequency_hypothesis fit_ramp(double rate) const;
    double walk_of(const frequency_hypothesis& ramp) const;

    double d_n0, d_length;
    std::optional<frequency_hypothesis> d_recalled;
    double d_centre = 0; //!< the frequency that was taken out within the runs
    std::vector<known_sum> d_runs;
    std::vector<step> d_steps;
    double d_gap = 0; //!< the usual one
    double d_steady_walk = 0;
    frequency_hypothesis d_ramp;
};

} // namespace gr::apskshape
