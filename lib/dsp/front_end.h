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

//! Tunes and filters stretches of a buffer. Times are in nominal symbols since sample 0.
class front_end
{
public:
    static constexpr double wide_rolloff = 0.5;

    front_end(double sps, double rolloff);
    front_end(const front_end&) = delete;
    front_end& operator=(const front_end&) = delete;

    //! Changes the matched filter. Tune again after it.
    void set_rolloff(double rolloff) { d_filter = &filter_for(rolloff); }

    //! The buffer must outlive its use.
    void attach(const sample_buffer& samples) { d_samples = &samples; }

    //! The samples that a symbol at this time needs: the first, and the one after the last.
    int64_t first_sample(double time) const;
    int64_t end_sample(double time) const;
    //! The time of the sample after the buffer's last.
    double end_time() const { return static_cast<double>(d_samples->end()) / d_sps; }

    //! Takes a stretch, and removes its DC and the carrier. Samples that are not there read as 0.
    void tune(double from, double to, carrier_guess carrier);

    //! The phase that tuning has taken out at this time.
    double cycles_removed(double time) const { return d_frequency * (time - d_mixer_start); }

    //! Matched-filter outputs from the tuned stretch. Times outside it give zeros.
    void read(double start, double step, size_t count, symbol* out) const;
    //! The same through a filter of `wide_rolloff`, which passes the edges of any signal.
    void read_widely(double start, double step, size_t count, symbol* out);

private:
    const pulse_filter& filter_for(double rolloff);
    void read(const pulse_filter& filter, double start, double step, size_t count,
              symbol* out) const;

    double d_sps;
    std::map<double, pulse_filter> d_filters;
    const pulse_filter* d_filter;
    const sample_buffer* d_samples = nullptr;
    std::vector<symbol> d_tuned;
    int64_t d_first_tuned = 0, d_tuned_count = 0;
    double d_frequency = 0, d_mixer_start = 0;
};

} // namespace gr::apskshape
