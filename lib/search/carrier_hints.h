#pragma once

#include "header_reader.h"
#include <deque>

namespace gr::apskshape
{

/*!
 * How far the carrier turns from one header to the next. Whole turns do not show, so this gives the
 * frequency closely, but only up to a multiple of 1 / `symbols`.
 */
struct carrier_turn {
    double symbols, cycles;
    //! Whether it spans the present frame. If not, it spans the one before.
    bool closes;

    //! How far a frequency is from the nearest one that fits, in cycles per symbol.
    double misfit(double cycles_per_symbol) const
    {
        return std::remainder(cycles_per_symbol * symbols - cycles, 1.0) / symbols;
    }
};

//! What is known of a frame's frequency, in cycles per symbol, once it is tuned to its header's.
struct carrier_hints {
    //! What an earlier frame had.
    std::optional<double> cycles_per_symbol;
    std::optional<carrier_turn> turn;
    //! The mean frequency of the latest headers, and how many they are.
    double mean = 0, headers = 1;

    /*!
     * A frequency's log-likelihood in nats, from all but the turn. The carrier may have moved, so
     * other frames count only so much.
     * \param error  the rms error of one header's frequency
     * \param near   how close to the earlier frame's frequency counts as the same
     */
    double support(double frequency, double error, double near) const;
};

//! The rms error of a header's frequency in cycles per symbol. `walk` is a variance for each
//! symbol.
double header_frequency_error(double n0, double walk);

//! The latest headers, for as long as their frequencies agree.
class header_log
{
public:
    void add(const frame_header& header);
    //! For the frame of the header that was added last. `next` is the header at that frame's end.
    carrier_hints hints(const std::optional<frame_header>& next) const;

private:
    std::deque<frame_header> d_headers;
};

} // namespace gr::apskshape
