#pragma once

#include <gnuradio/apskshape/api.h>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

namespace gr::apskshape
{

//! A user's 1/N0 for each symbol, made safe for the demapper.
struct screened_weights {
    /*!
     * Erases each symbol that is not finite, as after an equaliser's division by zero, or whose
     * weight is negative or NaN.
     */
    screened_weights(const symbol* received, const float* weights, size_t count) : values(count)
    {
        constexpr float heaviest = 1e12F; // over the demapper's own limit; it keeps the sum finite
        double sum = 0;
        for (size_t i = 0; i < count; ++i) {
            const float energy = std::norm(received[i]);
            values[i] =
                weights[i] > 0 && std::isfinite(energy) ? std::min(weights[i], heaviest) : 0;
            sum += values[i];
            has_signal |= values[i] > 0 && energy > 0;
        }
        mean_snr_db = static_cast<float>(10 * std::log10(sum / static_cast<double>(count)));
    }

    std::vector<float> values;
    float mean_snr_db = 0;
    bool has_signal = false; //!< some symbol is neither erased nor 0
};

} // namespace gr::apskshape
