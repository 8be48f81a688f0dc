#pragma once

#include "frequency_search.h"

namespace gr::apskshape
{

/*!
 * Follows a carrier where known symbols leave it in doubt: far between them, or when it moves fast.
 *
 * The data's evidence is weak, and fits several phases, so a loop can slip to the next point of a
 * ring and stay there. The forward-backward algorithm (Bahl, Cocke, Jelinek and Raviv, 1974) wastes
 * none of it: it sums over every path through a grid of phases and frequencies. The result is the
 * mean of those paths, with the log-likelihood of them all.
 *
 * \param walk   a variance for each symbol. The grid is as coarse as it allows, in phase and in
 * time.
 * \param agile  let the frequency leave the hypothesis: it may drift, or jump as with stepped
 *               Doppler correction. That takes about as long as decoding.
 */
phase_trajectory trace_phase(const phase_evidence& evidence, const frequency_hypothesis& ramp,
                             double walk, bool agile);

} // namespace gr::apskshape
