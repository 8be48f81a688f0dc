#pragma once

#include "carrier_search.h"
#include "search/carrier_hints.h"
#include "phase_evidence.h"

namespace gr::apskshape
{

/*!
 * The plausible courses of the carrier through a frame without pilots, the likeliest first.
 *
 * A periodogram of the data's harmonics gives the frequency. The data fits any of several phases,
 * so a Kalman filter starts from the header's, and lets the data lead it from there. It does so for
 * a quiet oscillator and for noisier ones.
 *
 * \param n0  at unit gain
 */
std::vector<carrier_course> follow_blindly(const pilot_sum& header, const phase_evidence& evidence,
                                           double n0, const carrier_hints& hints);

} // namespace gr::apskshape
