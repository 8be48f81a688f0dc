#pragma once

#include "acquisition.h"
#include "gap_meter.h"
#include <atomic>

namespace gr::apskshape
{

//! The symbols that are cut out with a frame at each end, for its echoes.
constexpr double frame_margin = 24;

//! A header, and all the samples of its frame.
struct found_frame {
    enum class kind : uint8_t {
        data,
        dummy,
        unknown_mode,
        silence, //!< no header: none has come for over two frames
        end      //!< no header: the input has ended, after this gap
    };

    kind what = kind::silence;
    frame_header header{};
    mode_table::entry mode;
    double length = 0; //!< in symbols; 0 if the header does not tell
    //! From the times of this header and the latest ones, once their spacing has shown the period.
    std::optional<symbol_clock> clock;
    //! It comes when and where the last one foretold, so it is likely the same transmitter's.
    bool continues = false;
    frame_gap gap; //!< since the last frame that was found
    //! If the last frame proves to be a false alarm, it hid this many symbols of a damaged one.
    size_t hidden_symbols = 0;
    bool cut_short = false; //!< the input ends inside it
    sample_buffer samples;  //!< for data frames only
};

//! Finds the frames in the input. This is the only part of the receiver that must run in order.
class frame_finder
{
public:
    //! Append no more between searches, so that the search holds few samples that it is done with.
    static constexpr size_t samples_at_a_time = 1 << 16;

    frame_finder(double sps, double rolloff, mode_table::sptr modes,
                 std::optional<double> tune = std::nullopt);
    frame_finder(const frame_finder&) = delete;
    frame_finder& operator=(const frame_finder&) = delete;

    void append(sample_span samples);
    //! Any thread may call it. A signal that is no longer wanted is left at the next `append`.
    void set_tune(std::optional<double> tune);

    /*!
     * The next frame, or none if that needs more samples. In a pause, a frame needs its own symbols
     * alone, with no margin. At the end, silence stands in for the rest. After `kind::end`, it
     * starts afresh.
     */
    std::optional<found_frame> next(input_state input);
    //! Forgets the input. Returns the mark of its end.
    found_frame restart();
    //! Whether the samples end inside a frame whose header is unlikely to be noise.
    bool is_in_frame() const;

private:
    struct progress {
        sample_buffer samples;
        std::optional<frame_header> header, last_header;
        double last_length = 0;
        bool last_was_due = false; //!< it began where the frame before it ended
        //! Whether the next header is still to be sought where the last frame ends.
        bool expecting = false;
        //! The line through the latest headers' times, from the last on, and how many it has
        //! fitted.
        symbol_clock clock = { 0, 1 };
        double on_line = 1;
        bool heard = false;
    };

    bool covers(double time) const { return d_input.end_sample(time) <= d_now.samples.end(); }
    bool knows_period() const { return d_now.on_line > 2; }
    void retune();
    double silence_time() const;
    void find_header(input_state input);
    frame_header go_back(frame_header header);
    mode_table::entry mode_of(const frame_header& header) const;
    double length_of(const frame_header& header) const;
    std::optional<found_frame> cut(const frame_header& header, input_state input);
    void follow_clock(found_frame& frame);

    std::atomic<double> d_tune = 0; //!< NaN for none
    std::atomic<bool> d_retuned = false;
    front_end d_input;
    acquisition d_search;
    mode_table::sptr d_modes;
    progress d_now;
    gap_meter d_gaps{ d_input, d_now.samples };
};

} // namespace gr::apskshape
