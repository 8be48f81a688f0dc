#pragma once

#include "stage.h"

namespace gr::apskshape::air
{

//! Output n is the input at the time (n - delay) * step. The input is 0 outside the stream.
class resampler final : public stage
{
public:
    resampler(double step, double delay, int reach);

    void process(samples& block) override;
    void finish(samples& block) override;

    //! The output's power for white input of power 1.
    double white_gain() const;

private:
    //! A time in input samples. The fraction is in units of 2^-63, so sums are exact.
    struct instant {
        explicit instant(double samples);
        void operator+=(instant step);

        int64_t whole;
        uint64_t fraction;
    };

    symbol interpolate() const;

    int64_t d_reach;
    //! A row of taps for each of many fractions of a sample. Each tap stands twice, for I and Q.
    std::vector<float> d_rows;
    //! The input that is still needed.
    samples d_held;
    //! d_next is when the next output's first tap lies, counted from the start of d_held.
    instant d_step, d_next;
};

} // namespace gr::apskshape::air
