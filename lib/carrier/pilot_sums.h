#pragma once

#include "framing/physical_layer.h"
#include <algorithm>

namespace gr::apskshape
{

//! Gain, phase and noise are tracked once in this many symbols: an interval.
constexpr size_t interval_symbols = physical::pilot_period;

inline size_t intervals_in(size_t symbols)
{
    return (symbols + interval_symbols - 1) / interval_symbols;
}

//! The time of an interval's middle, in symbols.
inline double middle_of(size_t interval)
{
    return static_cast<double>(interval * interval_symbols) + (interval_symbols - 1) / 2.0;
}

//! A value at any time, from those at the intervals' middles.
double interpolate(const std::vector<double>& values, double time);

//! One frame at one sample per symbol, before its gain and phase are taken out.
struct frame_signal {
    const physical::frame_format* format = nullptr;
    std::vector<symbol> symbols;
    //! 1, or 0 where an impulse or the end of the input has left nothing.
    std::vector<float> usable;
};

//! Sums over some known symbols: those of the header, or pilots.
struct pilot_sum {
    std::complex<double> correlation;
    double energy = 0, count = 0;
    double time = 0; //!< their mean

    //! The energy that their mean gain leaves. It has count - 1 degrees of freedom.
    double residual() const { return std::max(0.0, energy - std::norm(correlation) / count); }
};

//! A sum for each interval. Most may be empty.
std::vector<pilot_sum> sum_intervals(const frame_signal& frame);

//! How many single pilots fix a phase to about a quarter of a radian.
size_t pilots_per_group(double n0);

/*!
 * Joins the intervals into groups: the header, and then each block of pilots or each `size` single
 * ones. The carrier is taken out around each group's own time.
 */
std::vector<pilot_sum> sum_groups(const std::vector<pilot_sum>& intervals, pilot_layout pilots,
                                  size_t size, double cycles_per_symbol);

} // namespace gr::apskshape
