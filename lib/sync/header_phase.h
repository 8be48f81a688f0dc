#pragma once

#include "header_reader.h"

namespace gr::apskshape
{

//! The carrier's phase in the middle of a header, in cycles, as the input has it before tuning.
struct header_phase {
    double time, cycles;
};

header_phase measure_phase(front_end& input, const frame_header& header);

/*!
 * How far the carrier has turned from one header to the next. Whole turns do not show, so this
 * gives the frequency closely, but only up to a multiple of 1 / `symbols`.
 */
struct carrier_turn {
    double symbols, cycles;

    //! How far a frequency is from the nearest one that fits, in cycles per symbol.
    double misfit(double cycles_per_symbol) const
    {
        return std::remainder(cycles_per_symbol * symbols - cycles, 1.0) / symbols;
    }
};

//! What earlier frames say of a frame's frequency, once it is tuned to its header's.
struct carrier_hints {
    std::optional<double> cycles_per_symbol;
    std::optional<carrier_turn> turn;
};

} // namespace gr::apskshape
