#pragma once

#include "stage.h"
#include <map>

namespace gr::apskshape::air
{

//! The taps of a filter that is a sum of delayed copies of its input.
class impulse_response
{
public:
    explicit impulse_response(const waveform& signal) : d_signal(signal) {}

    //! The delay may be fractional, and negative.
    void add_path(double delay_samples, std::complex<double> gain);

    //! The power gain at a frequency in cycles a sample.
    double power_gain(double frequency) const;

    //! Scales the taps to keep the signal's power, if it has first passed `earlier`.
    void keep_power(const impulse_response* earlier = nullptr);

    //! A stage that filters. A path of delay 0 puts input n at output n.
    std::unique_ptr<stage> filter() const;

private:
    waveform d_signal;
    std::map<int64_t, std::complex<double>> d_taps; // by delay
};

//! Defined in analogue_filter.cc.
impulse_response analogue_filter(const char* name, double cutoff_symbol_rates,
                                 const waveform& signal);

} // namespace gr::apskshape::air
