#pragma once

#include "phase_evidence.h"

namespace gr::apskshape
{

/*!
 * The likeliest random walk of the phase, by Viterbi's algorithm over its levels (Scharf, Cox and
 * Masreliez, 1980). At a high SNR the data leads it from one block of pilots to the next, where
 * small steps from a rough course would stop at the wrong point of a ring.
 *
 * \param course  rough phases, from which the walk is measured
 * \param walk    its variance for each symbol
 */
std::vector<double> trace_walk(const phase_evidence& evidence, std::vector<double> course,
                               double walk);

} // namespace gr::apskshape
