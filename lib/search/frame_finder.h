#pragma once

#include "acquisition.h"
#include "dsp/symbol_input.h"
#include "gap_meter.h"
#include <atomic>
#include <deque>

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
        silence //!< no header: none has come for over two frames
    };

    kind what = kind::silence;
    frame_header header{};
    mode_table::entry mode;
    double length = 0; //!< in symbols; 0 if the header does not tell
    //! From the times of this header and the latest ones, once their spacing has shown the period.
    std::optional<symbol_clock> clock;
    //! It comes when and where the last one foretold, so it is likely the same transmitter's.
    bool continues = false;
    frame_gap gap;          //!< since the last frame that was found
    bool cut_short = false; //!< the input ends inside it
    sample_buffer samples;  //!< for data frames only
};

//! Finds the frames in the input. This is the only part of the receiver that must run in order.
class frame_finder
{
public:
    //! Append no more between searches, so that the search holds few samples that it is done with.
    static constexpr size_t samples_at_a_time = 1 << 16;

    //! \param sps  with 1, the frames' samples are at `working_sps`
    frame_finder(double sps, double rolloff, mode_table::sptr modes,
                 std::optional<double> tune = std::nullopt);
    frame_finder(const frame_finder&) = delete;
    frame_finder& operator=(const frame_finder&) = delete;

    void append(sample_span samples);
    //! Any thread may call it. A signal that is no longer wanted is left at the next `append`.
    void set_tune(std::optional<double> tune);

    /*!
     * The next frame, or none if that needs more samples. In a pause, a frame needs its own symbols
     * alone, with no margin. At the end, silence stands in for the rest, and then it starts afresh.
     */
    std::optional<found_frame> next(input_state input);
    //! Forgets the input.
    void restart();
    //! Whether the samples end inside a frame whose header is unlikely to be noise.
    bool is_in_frame() const;
    //! Once `next` has ended the input, what came after the last frame.
    frame_gap last_gap() { return d_gaps.take(); }

private:
    //! The time from one header to the next, and the symbols in it.
    struct spacing {
        double elapsed, symbols;
    };

    struct progress {
        sample_buffer samples;
        std::optional<frame_header> header, last_header;
        double last_length = 0, last_start = 0;
        std::deque<double> tentative_times; //!< of the latest such frames that were passed on
        //! Whether the next header is still to be sought where the last frame ends.
        bool expecting = false;
        //! The latest that agree with one another.
        std::deque<spacing> spacings;
        bool heard = false;
    };

    bool covers(double time) const { return d_input.end_sample(time) <= d_now.samples.end(); }
    double period() const;
    bool knows_period() const { return d_now.spacings.size() >= 2; }
    void retune();
    double silence_time() const;
    void find_header(input_state input);
    frame_header go_back(frame_header header);
    mode_table::entry mode_of(const frame_header& header) const;
    double length_of(const frame_header& header);
    std::optional<found_frame> cut(const frame_header& header, input_state input);
    void follow_clock(found_frame& frame);

    std::optional<symbol_input> d_symbols;
    std::atomic<double> d_tune = 0; //!< NaN for none
    std::atomic<bool> d_retuned = false;
    front_end d_input;
    acquisition d_search;
    mode_table::sptr d_modes;
    progress d_now;
    gap_meter d_gaps{ d_input, d_now.samples };
};

} // namespace gr::apskshape
