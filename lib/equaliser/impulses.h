#pragma once

#include "framing/physical_layer.h"

namespace gr::apskshape
{

//! The share of the samples' I and Q values that stand at a converter's limit.
double clipped_share(const std::vector<symbol>& samples);

/*!
 * Zeroes the symbols that an impulse of up to about 300 symbols has hit, or that are silent, and
 * clears them in `usable`. Returns the share that impulses hit.
 *
 * \param items  `per_symbol` of them for each entry of `usable`
 */
double blank_impulses(symbol* items, size_t per_symbol, std::vector<float>& usable);

/*!
 * Clears in `usable` the known symbols that were not sent as such: the next frame's header, if it
 * is missing or another mode's, and at a burst's start those from before the amplifier was up.
 */
void blank_false_headers(const symbol* items, size_t per_symbol,
                         const physical::frame_format& format, bool starts_burst,
                         std::vector<float>& usable);

} // namespace gr::apskshape
