#pragma once

#include "correction.h"
#include "frequency_search.h"
#include "soft_symbols.h"
#include <map>

// The stages that estimate a frame's gain, phase and noise. Each returns a new estimate.

namespace gr::apskshape
{

//! What earlier frames have shown.
struct carrier_prior {
    std::optional<frequency_hypothesis> frequency;
    std::optional<double> walk; //!< a variance for each symbol
    symbol compression = 0;
};

//! One model's harmonics, for each noise level and compression. They take milliseconds to make.
using harmonics_cache = std::map<std::array<long, 3>, phase_harmonics>;

//! From the known symbols, and from the data where those leave doubt. `n0` is a first guess.
carrier_estimate acquire_carrier(const frame_signal& signal, const carrier_prior& prior, double n0,
                                 harmonics_cache& cache);

//! The other trajectories of the phase that the signal leaves plausible, the likeliest first.
std::vector<carrier_estimate> other_candidates(const frame_signal& signal,
                                               const carrier_prior& prior,
                                               const carrier_estimate& present,
                                               harmonics_cache& cache);

//! The phase again, from the soft symbols of the frame that `estimate` gave. The compression too,
//! unless the amplifier `is_linear`.
carrier_estimate refine_carrier(const frame_signal& signal, carrier_estimate estimate,
                                const corrected_frame& frame, const soft_symbols& soft,
                                bool is_linear = false);

//! The gain and the noise again, after a small change to the signal that has kept its phase.
carrier_estimate refit_levels(const frame_signal& signal, carrier_estimate estimate);

} // namespace gr::apskshape
