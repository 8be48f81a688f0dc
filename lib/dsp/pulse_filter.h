#pragma once

#include "coding/aligned_vector.h"
#include "kernels.h"
#include <gnuradio/apskshape/api.h>

namespace gr::apskshape
{

constexpr double min_sps = 1.2;
//! The energy of the slope of unit-energy pulses. A symbol's information on time is 2 / N0 of it.
constexpr double slope_energy = M_PI * M_PI / 3;

//! Each refuses a value out of range, and returns it.
double checked_sps(double sps);
double checked_rolloff(double rolloff);

//! The pulse as it is sent, and after its matched filter, this many symbols from its middle.
double root_raised_cosine(double symbols, double rolloff);
double raised_cosine(double symbols, double rolloff);
//! The power spectrum of the pulses, at a frequency in symbol rates. It is 1 in the middle.
double raised_cosine_spectrum(double frequency, double rolloff);

/*!
 * A root-raised-cosine filter that can be read at any time between its input's items. With one
 * item a symbol it shapes pulses; with several it is their matched filter. Its gain at DC is 1.
 */
class pulse_filter
{
public:
    pulse_filter(double rolloff, double items_per_symbol,
                 double (*pulse)(double, double) = root_raised_cosine);

    //! An output at time t reads the items from floor(t) - reach() to floor(t) + reach().
    int64_t reach() const { return static_cast<int64_t>(d_taps / 2); }

    //! Outputs at times start, start + step and so on, counted in items from `items`.
    void run(const symbol* items, double start, double step, size_t count, symbol* out) const;

    //! The taps for outputs these fractions of an item after item reach() - 1.
    std::vector<tap_pair> taps_at(double fraction, double other_fraction) const;

    //! The largest sum of the taps' magnitudes.
    double peak_gain() const;

private:
    size_t d_taps, d_phases;
    //! A row for each of d_phases + 1 fractions of an item. Each tap stands twice, for I and Q.
    aligned_vector<float> d_rows;
};

} // namespace gr::apskshape
