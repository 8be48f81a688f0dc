#pragma once

#include "carrier_tracker.h"
#include "frame_finder.h"

namespace gr::apskshape
{

//! What was measured on one frame.
struct frame_estimates {
    //! Whether the pilots bear the header out. If not, the rest means nothing.
    bool confirmed = true;
    double n0 = NAN; //!< at unit gain
    carrier_guess carrier;
    double clock_error = NAN;
};

//! A frame's data symbols: at unit gain, and descrambled.
struct data_symbols {
    mode_table::entry mode;
    std::vector<symbol> items;
    std::optional<float> n0;
    size_t erased = 0; //!< how many of the last lie beyond the end of the input
};

//! Turns a frame's samples into its data symbols. One thread at a time may use it.
class demodulator
{
public:
    demodulator(double sps, double rolloff) : d_input(sps, rolloff) {}

    frame_estimates demodulate(const found_frame& frame, data_symbols& out);

private:
    front_end d_input;
    std::map<air_id, carrier_tracker> d_trackers;
    std::vector<symbol> d_symbols;
};

} // namespace gr::apskshape
