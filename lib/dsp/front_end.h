#pragma once

#include "pulse_filter.h"
#include "sample_buffer.h"
#include <map>

namespace gr::apskshape
{

struct carrier_guess {
    //! After any inversion is undone.
    double cycles_per_symbol = 0;
    bool inverted = false;
};

//! Symbol i of a frame comes at start + i * period.
struct symbol_clock {
    static constexpr double max_error = 2.5e-3; //!< of the period

    double start, period;

    double time_of(double index) const { return start + index * period; }
};

//! Tunes and filters stretches of a buffer. Times are in nominal symbols since sample 0.
class front_end
{
public:
    front_end(double sps, double rolloff);
    front_end(const front_end&) = delete;
    front_end& operator=(const front_end&) = delete;

    //! At one sample per symbol, the input has passed a matched filter and a symbol clock already.
    //! Then this only interpolates, as if the pulses had been there.
    bool takes_symbols() const { return d_sps == 1; }

    //! Changes the matched filter. Tune again after it.
    void set_rolloff(double rolloff);

    //! The buffer must outlive its use.
    void attach(const sample_buffer& samples) { d_samples = &samples; }

    //! The samples that a symbol at this time needs: the first, and the one after the last.
    int64_t first_sample(double time) const;
    int64_t end_sample(double time) const;
    //! The time of the sample after the buffer's last.
    double end_time() const { return static_cast<double>(d_samples->end()) / d_sps; }

    //! Takes a stretch, and removes its DC and the carrier. Samples that are not there read as 0.
    void tune(double from, double to, carrier_guess carrier);

    //! Matched-filter outputs from the tuned stretch. Times outside it give zeros.
    void read(double start, double step, size_t count, symbol* out) const;

private:
    double d_sps;
    std::map<double, pulse_filter> d_filters;
    const pulse_filter* d_filter = nullptr;
    const sample_buffer* d_samples = nullptr;
    std::vector<symbol> d_tuned;
    int64_t d_first_tuned = 0, d_tuned_count = 0;
};

} // namespace gr::apskshape
