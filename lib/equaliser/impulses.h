#pragma once

#include "dsp/sample_buffer.h"

namespace gr::apskshape
{

//! The share of the samples' I and Q values that stand at a converter's limit.
double clipped_share(const sample_buffer& samples);

//! Limits samples to ten times the rms, so that the matched filter does not ring with a spike.
void limit_spikes(sample_buffer& samples);

/*!
 * Zeroes the symbols that an impulse of up to about 300 symbols has hit, or that are silent, and
 * clears them in `usable`. Returns the share that impulses hit.
 *
 * \param items  `per_symbol` of them for each entry of `usable`
 */
double blank_impulses(symbol* items, size_t per_symbol, std::vector<float>& usable);

} // namespace gr::apskshape
