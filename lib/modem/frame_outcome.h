#pragma once

#include "framing/frame_gap.h"
#include "frame_estimate.h"
#include <cmath>

namespace gr::apskshape
{

//! A frame's data symbols: at unit gain, and descrambled.
struct data_symbols {
    mode_table::entry mode;
    std::vector<symbol> items;
    std::optional<float> n0;
    size_t erased = 0; //!< how many of the last lie beyond the end of the input
    //! As in `observation`. Without them, every symbol has `n0`, and the points are the mode's.
    std::vector<float> weights;
    std::vector<symbol> points;
};

//! What the decoders made of a frame.
struct decoded_frame {
    //! The baseband frame, or none if it failed its checks.
    std::optional<std::vector<uint8_t>> bytes;
    int iterations = 0;
};

//! All that became of one found frame.
struct frame_outcome : found_frame {
    //! What the header alone tells.
    explicit frame_outcome(found_frame found);

    frame_measurements measured;
    data_symbols symbols;
    std::vector<echo_path> paths; //!< kept with the symbols
    decoded_frame decoded;
    bool hurried = false; //!< given fewer iterations than the limit

    void keep_symbols(const frame_estimate& estimate, const corrected_frame& frame);
    //! Whether noise has passed for a header.
    bool is_false_alarm() const
    {
        return header.tentative && !measured.confirmed && !decoded.bytes;
    }
    //! As far as the physical layer knows it. The deframer has the last word on a good frame.
    frame_fate fate() const;
};

//! Each enters its part of the outcome in the status.
void report_signal(const frame_outcome& outcome, link_status& status);
void report_decoding(const frame_outcome& outcome, link_status& status);

} // namespace gr::apskshape
