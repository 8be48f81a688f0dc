#pragma once

#include "level_tracker.h"
#include <array>

namespace gr::apskshape
{

/*!
 * What the data symbols say about the carrier's phase before decoding. Hard decisions would not do:
 * at the shaped modes' SNR, about half of them are wrong.
 *
 * A quarter turn leaves the points as they are, so a symbol's log-likelihood is a Fourier series in
 * four times the phase, whose terms depend on its radius (Viterbi and Viterbi, 1983).
 */
class phase_harmonics
{
public:
    static constexpr size_t count = 4;
    using terms = std::array<symbol, count>;

    phase_harmonics(const std::vector<symbol>& points, const std::vector<double>& probabilities,
                    double n0);

    //! Adds the terms of one symbol at unit gain.
    void add(symbol y, terms& sums) const;

private:
    static constexpr size_t radii = 96;

    float d_steps_per_unit;
    std::array<terms, radii> d_table{};
};

//! The log-likelihood of any phase in each interval of a frame, from its data and its pilots.
class phase_evidence
{
public:
    struct interval {
        phase_harmonics::terms data{};
        symbol known;

        interval& operator+=(const interval& other);
        //! As if its symbols had been turned back by this phase.
        interval turned(double phase) const;
        //! At phase 0.
        float log_likelihood() const;
    };

    phase_evidence(const frame_signal& frame, const std::vector<pilot_sum>& pilots,
                   const levels& level, const phase_harmonics& harmonics);

    const std::vector<interval>& intervals() const { return d_intervals; }
    double log_likelihood(const std::vector<double>& phases) const;

private:
    std::vector<interval> d_intervals;
};

} // namespace gr::apskshape
