#pragma once

#include "dsp/smoother.h"
#include "frame_model.h"

namespace gr::apskshape
{

//! Gain, phase and noise are estimated once in this many symbols: an interval.
constexpr size_t interval_symbols = 32;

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
inline double value_at(const std::vector<double>& values, double time)
{
    return interpolate(values, (time - middle_of(0)) / interval_symbols);
}

//! One frame at one sample per symbol, before its gain and phase are taken out.
struct frame_signal {
    const frame_model* model = nullptr;
    std::vector<symbol> symbols;
    //! 1, or 0 where an impulse or the end of the input has left nothing.
    std::vector<float> usable;
    //! For each interval, how much an equaliser has raised the noise.
    std::vector<double> noise_gains;
};

//! Sums over some known symbols: those of the header, or pilots.
struct known_sum {
    std::complex<double> correlation;
    double energy = 0, count = 0;
    double time = 0; //!< their mean
    //! Over a run alone: the correlation's first moment about that time, and the times' second.
    std::complex<double> moment;
    double spread = 0;
};

//! A sum for each interval. Most may be empty.
std::vector<known_sum> sum_intervals(const frame_signal& frame);

//! A sum for each run that has usable symbols, with the carrier taken out around its own time.
std::vector<known_sum> sum_runs(const frame_signal& frame, const std::vector<physical::run>& runs,
                                double cycles_per_symbol);

} // namespace gr::apskshape
