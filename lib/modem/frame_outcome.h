#pragma once

#include "framing/frame_gap.h"
#include "demodulator.h"
#include <gnuradio/apskshape/link_status.h>
#include <cmath>

namespace gr::apskshape
{

//! What the decoders made of a frame.
struct decoded_frame {
    //! The baseband frame, or none if it failed its checks.
    std::optional<std::vector<uint8_t>> bytes;
    int iterations = 0;
};

//! All that became of one found frame.
struct frame_outcome {
    frame_outcome() = default;
    //! What the header alone tells.
    explicit frame_outcome(const found_frame& found);

    found_frame::kind what = found_frame::kind::data;
    frame_header header{};
    mode_table::entry mode;
    frame_estimates estimates;
    data_symbols symbols;
    std::vector<echo_path> paths; //!< kept with the symbols
    decoded_frame decoded;
    bool hurried = false;    //!< given fewer iterations than the limit
    bool cut_short = false;  //!< the input ends inside it
    frame_gap gap;           //!< before this frame
    bool ends_input = false; //!< this is no frame, but the mark after the last

    //! Whether noise has passed for a header.
    bool is_false_alarm() const
    {
        return header.tentative && !estimates.confirmed && !decoded.bytes;
    }
    //! As far as the physical layer knows it. The deframer has the last word on a good frame.
    frame_fate fate() const;
};

/*!
 * The search takes a tentative header to explain a frame's length of signal. If that was a false
 * alarm, and yet it fills the time between two frames, it was a frame whose header was damaged.
 */
class false_alarm_watch
{
public:
    //! Takes each outcome in order, and adds such a stretch to the gap of the frame after it.
    void review(frame_outcome& outcome);

private:
    double d_frame_end = NAN, d_alarm_end = NAN; //!< in symbols
};

//! Each enters its part of the outcome in the status.
void report_signal(const frame_outcome& outcome, link_status& status);
void report_decoding(const frame_outcome& outcome, link_status& status);

} // namespace gr::apskshape
