#pragma once

#include "carrier_search.h"
#include "phase_evidence.h"

namespace gr::apskshape
{

/*!
 * Follows a carrier between blocks of pilots when its phase walks far, or its frequency jumps, as
 * with stepped Doppler correction.
 *
 * The blocks give the phase at each end of a gap, but not the whole turns between them, nor where
 * the frequency jumped. The data's evidence on those is weak, so none of it may be wasted: the
 * forward-backward algorithm (Bahl, Cocke, Jelinek and Raviv, 1974) sums over every path through a
 * grid of phases and frequencies.
 *
 * The first course is the mean of all paths, and is doubtful where they disagree. If the last
 * frequency is in doubt, a course for each likely one follows.
 *
 * \param least_walk  a variance for each symbol
 */
std::vector<carrier_course> trace_carrier(const std::vector<pilot_sum>& groups,
                                          const phase_evidence& evidence, double least_walk);

} // namespace gr::apskshape
