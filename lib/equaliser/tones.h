#pragma once

#include "dsp/fft.h"
#include <optional>

namespace gr::apskshape
{

struct removed_tones {
    int count = 0;
    double share = 0; //!< their power over that of what is left
};

/*!
 * Finds tones in the periodogram and subtracts them, the strongest first. Each is followed as its
 * amplitude and phase wander, no faster than it needs, so that little of the signal goes with it.
 */
class tone_canceller
{
public:
    static constexpr int most_tones = 12;

    removed_tones remove(symbol* items, size_t count);

private:
    //! In cycles per item.
    std::optional<double> strongest(const symbol* items, size_t count);
    static void subtract(symbol* items, size_t count, double cycles_per_item);

    aligned_vector<symbol> d_padded, d_spectrum;
};

} // namespace gr::apskshape
