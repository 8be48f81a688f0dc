#pragma once

#include "search/carrier_hints.h"
#include "carrier_search.h"
#include "phase_evidence.h"

namespace gr::apskshape
{

/*!
 * The courses of a quiet carrier from a frame's header to the next, the likeliest first. There are
 * none without `hints.turn`.
 *
 * The two headers leave only the whole turns between them in doubt. For each number of those, the
 * phase walks about a straight line, and the forward-backward algorithm sums over every such walk.
 * A filter can slip to the next point of a ring and stay there; a walk that must meet the next
 * header cannot.
 *
 * \param n0  at unit gain
 */
std::vector<carrier_course> bridge_headers(const pilot_sum& header, const phase_evidence& evidence,
                                           double n0, const carrier_hints& hints);

} // namespace gr::apskshape
