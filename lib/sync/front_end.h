#pragma once

#include "pulse_filter.h"

namespace gr::apskshape
{

struct carrier_guess {
    //! After any inversion is undone.
    double cycles_per_symbol = 0;
    bool inverted = false;
};

/*!
 * Keeps the recent samples, so that any stretch can be tuned and filtered again with what was
 * learnt from it. Times are in nominal symbols since the first sample.
 */
class front_end
{
public:
    front_end(double sps, double rolloff);

    //! A sample that is not finite or is absurdly large reads as 0.
    void append(const symbol* samples, size_t count);
    void forget_before(double time);

    //! The time of the sample after the last.
    double end_time() const;
    //! Whether every sample that a symbol at this time needs has come.
    bool covers(double time) const;

    //! Takes a stretch, and removes its DC and the carrier. Samples that are not there read as 0.
    void tune(double from, double to, carrier_guess carrier);

    //! Matched-filter outputs from the tuned stretch. Times outside it give zeros.
    void read(double start, double step, size_t count, symbol* out) const;

private:
    double d_sps;
    pulse_filter d_filter;
    std::vector<symbol> d_samples, d_tuned;
    int64_t d_first_sample = 0, d_first_tuned = 0;
};

} // namespace gr::apskshape
