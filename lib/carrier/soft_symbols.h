#pragma once

#include "coding/observation.h"
#include <algorithm>
#include <vector>

namespace gr::apskshape
{

//! For each symbol, the expected value of functions of the point x that was sent.
struct soft_symbols {
    std::vector<symbol> mean;         //!< x
    std::vector<float> energy;        //!< |x|^2
    std::vector<symbol> cubic;        //!< x |x|^2
    std::vector<float> square_energy; //!< |x|^4

    float variance(size_t i) const { return std::max(0.0F, energy[i] - std::norm(mean[i])); }
};

/*!
 * Weighs every point by its likelihood and its label's prior.
 * \param count   16 or more
 * \param points  as they were sent
 * \param priors  LLRs: the first label bit of every symbol, then the second, and so on
 */
void estimate_symbols(const observation& frame, size_t count, const constellation& points,
                      const float* priors, soft_symbols& out);

} // namespace gr::apskshape
