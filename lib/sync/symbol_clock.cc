#include "symbol_clock.h"
#include "known_symbols.h"
#include <algorithm>

namespace gr::apskshape
{

symbol_clock fit_clock(const front_end& input, const physical::frame_format& format,
                       const frame_header& header)
{
    constexpr double expected_error = 2e-4;
    // A known symbol's Fisher information on the time is 2 pi^2 / 3 over N0.
    const double information = 2 * M_PI * M_PI / 3 / std::max(header.n0, 1e-3);

    // Weighted least squares of the lateness against the index, with a prior on the slope.
    double w = 0, wx = 0, wy = 0, wxx = 1 / (expected_error * expected_error), wxy = 0;
    symbol_clock clock = { header.time, 1 };
    for (const physical::span place : format.known()) {
        const double x = place.centre(), half = x - static_cast<double>(place.start);
        const double found = refine_time(input, clock.time_of(x) - half,
                                         &format.known_symbols()[place.start], place.length);
        const double y = found + half - header.time - x;
        const double weight = information * static_cast<double>(place.length);
        w += weight;
        wx += weight * x;
        wy += weight * y;
        wxx += weight * x * x;
        wxy += weight * x * y;
        const double slope = std::clamp((w * wxy - wx * wy) / (w * wxx - wx * wx),
                                        -symbol_clock::max_error, symbol_clock::max_error);
        clock = { header.time + std::clamp((wy - slope * wx) / w, -1.0, 1.0), 1 + slope };
    }
    return clock;
}

} // namespace gr::apskshape
