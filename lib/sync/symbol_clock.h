#pragma once

#include "framing/physical_layer.h"
#include "header_reader.h"

namespace gr::apskshape
{

//! Symbol i of a frame comes at start + i * period.
struct symbol_clock {
    //! The period's limit. From one block of pilots to the next, it can follow about half of this.
    static constexpr double max_error = 5e-4;

    double start, period;

    double time_of(double index) const { return start + index * period; }
};

/*!
 * Fits a line to the times of a frame's header and pilots, in a stretch that is tuned already.
 * Each block is sought where the blocks before it predict, so the drift may exceed a symbol.
 */
symbol_clock fit_clock(const front_end& input, const physical::frame_format& format,
                       const frame_header& header);

} // namespace gr::apskshape
