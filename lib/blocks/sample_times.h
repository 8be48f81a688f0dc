#pragma once

#include <gnuradio/tags.h>
#include <deque>
#include <mutex>

namespace gr::apskshape
{

/*!
 * Tells the time of a sample from a radio's rx_time and rx_rate tags. One thread notes the tags as
 * their samples go into the receiver. Another asks, in order, about the frames that come out.
 */
class sample_times
{
public:
    //! \param sample_rate  in Hz, until a tag gives it; 0 if it is not known
    explicit sample_times(double sample_rate);

    //! `count` more samples will go in. The first of them is item `first_item` of the stream.
    void add(std::vector<gr::tag_t> tags, uint64_t first_item, size_t count);
    //! The last `count` samples will not go in after all.
    void take_back(size_t count);
    //! Samples are numbered from 0 again. Each thread says so when it comes to the input's end.
    void end_adding();
    void end_asking();

    //! (whole seconds, fraction), as in the tag. It is nil if the time or the rate is not known.
    pmt::pmt_t time_of(double sample);

private:
    struct mark {
        uint64_t input, sample;
        uint64_t seconds;
        double fraction, rate_hz;
    };

    void note(const gr::tag_t& tag, uint64_t sample);

    std::mutex d_mutex;
    std::deque<mark> d_marks;
    double d_rate_hz;
    uint64_t d_samples = 0, d_input_added = 0, d_input_asked = 0;
};

} // namespace gr::apskshape
