#pragma once

#include "framing/input_state.h"
#include "framing/physical_layer.h"
#include "header_reader.h"

namespace gr::apskshape
{

//! A header, and all the samples of its frame.
struct found_frame {
    enum class kind : uint8_t {
        data,
        dummy,
        unknown_mode,
        silence //!< no header: none has come for as long as the longest frame
    };

    kind what = kind::silence;
    frame_header header{};
    mode_table::entry mode;
    //! Frames that were not found, if the time since the last one fits a whole number of them.
    size_t absent_before = 0;
    sample_buffer samples; //!< for data frames only
};

//! Finds the frames in the input. This is the only part of the receiver that must run in order.
class frame_finder
{
public:
    //! Append no more between searches, so that the samples are still in the cache.
    static constexpr size_t samples_at_a_time = 1 << 16;

    frame_finder(double sps, double rolloff, mode_table::sptr modes);
    frame_finder(const frame_finder&) = delete;
    frame_finder& operator=(const frame_finder&) = delete;

    void append(const symbol* samples, size_t count);

    /*!
     * The next frame, or none if that needs more samples. In a pause, a frame needs its own symbols
     * alone, with no margin. At the end, silence stands in for the rest, and then it starts afresh.
     */
    std::optional<found_frame> next(input_state input);

private:
    struct progress {
        sample_buffer samples;
        // A header is sought first where the last frame ended, and then from search_from on. That
        // is just after the last header, since dropped samples bring the next one early.
        std::optional<header_guess> expected;
        double search_from = -4;
        std::optional<frame_header> header, last_header;
        double last_length = 0, period = 1;
        bool heard = false;
    };

    bool covers(double time) const { return d_input.end_sample(time) <= d_now.samples.end(); }
    bool find_header(input_state input);
    std::optional<found_frame> cut(const frame_header& header, input_state input);
    size_t follow_clock(const frame_header& header, double length);

    front_end d_input;
    header_search d_search;
    mode_table::sptr d_modes;
    std::map<air_id, double> d_lengths;
    progress d_now;
};

} // namespace gr::apskshape
