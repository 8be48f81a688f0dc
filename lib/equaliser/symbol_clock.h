#pragma once

#include "framing/physical_layer.h"
#include "search/header_reader.h"

namespace gr::apskshape
{

//! Symbol i of a frame comes at start + i * period.
struct symbol_clock {
    //! The period's limit.
    static constexpr double max_error = 2.5e-3;

    double start, period;

    double time_of(double index) const { return start + index * period; }
};

// These read a stretch that is tuned already.

//! The period along which the pilots correlate best, to within a quarter symbol at the frame's end.
double search_period(const front_end& input, const physical::frame_format& format,
                     const frame_header& header);

/*!
 * Fits a line to the times of a frame's header and pilots.
 * \param drift  the rms error of `period`, in symbols over the frame
 */
symbol_clock fit_clock(const front_end& input, const physical::frame_format& format,
                       const frame_header& header, double period, double drift);

} // namespace gr::apskshape
