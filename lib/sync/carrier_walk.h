#pragma once

#include "carrier_search.h"
#include "phase_evidence.h"

namespace gr::apskshape
{

/*!
 * The likeliest random walk of the phase, by Viterbi's algorithm over its levels (Scharf, Cox and
 * Masreliez, 1980). At a high SNR the data leads it from one block of pilots to the next, where
 * small steps from a rough course would stop at the wrong point of a ring.
 *
 * \param rough   a course from which the walk is measured
 * \param walk    its variance for each symbol
 */
carrier_course trace_walk(const phase_evidence& evidence, carrier_course rough, double walk);

} // namespace gr::apskshape
