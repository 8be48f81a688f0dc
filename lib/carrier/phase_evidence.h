#pragma once

#include "level_tracker.h"
#include <array>

namespace gr::apskshape
{

/*!
 * What the data symbols say about the carrier's phase before decoding. Hard decisions would not do:
 * at the shaped modes' SNR, about half of them are wrong.
 *
 * A symbol's log-likelihood is a Fourier series in the phase, whose terms depend on its radius
 * (Viterbi and Viterbi, 1983). A ring of N points has its terms at multiples of N. The strongest
 * four are kept.
 */
class phase_harmonics
{
public:
    static constexpr size_t count = 4;
    using terms = std::array<symbol, count>;

    phase_harmonics(const std::vector<symbol>& points, const std::vector<double>& probabilities,
                    double n0);

    //! Adds the terms of up to an interval's symbols, which `scale` brings to unit gain.
    void add(const symbol* y, size_t length, float scale, terms& sums) const;

    //! The multiples of the phase, rising.
    std::array<int, count> orders{};
    //! About how many nats one symbol's term gives for the right phase over a wrong one.
    std::array<double, count> strengths{};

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
    };

    //! A log-likelihood, its slope with the phase, and how fast that slope falls.
    struct reading {
        double value = 0, slope = 0, curvature = 0;
    };

    phase_evidence(const frame_signal& frame, const std::vector<pilot_sum>& pilots,
                   const levels& level, const phase_harmonics& harmonics);

    const std::vector<interval>& intervals() const { return d_intervals; }
    //! From the data of one interval.
    reading data_at(size_t index, double phase) const;
    double log_likelihood(const std::vector<double>& phases) const;

    //! As in `phase_harmonics`.
    std::array<int, phase_harmonics::count> orders;
    std::array<double, phase_harmonics::count> strengths;

private:
    std::vector<interval> d_intervals;
};

} // namespace gr::apskshape
