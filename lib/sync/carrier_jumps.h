#pragma once

#include "carrier_search.h"
#include "phase_evidence.h"

namespace gr::apskshape
{

/*!
 * The likeliest courses of a carrier whose frequency is steady, or ramps, but for jumps, as with
 * stepped Doppler correction.
 *
 * Blocks of pilots give the phase at each end of a gap, but not the whole turns between them, nor
 * where in the gap the frequency jumped. Viterbi's algorithm picks those by the data's evidence,
 * with one state for each number of turns in a gap. That evidence is weak, so each course comes
 * twice: as it is, and with the gaps that hold a jump marked as doubtful.
 */
std::vector<carrier_course> trace_jumps(const std::vector<pilot_sum>& groups, const levels& level,
                                        const phase_evidence& evidence);

} // namespace gr::apskshape
