#pragma once

#include "framing/physical_layer.h"
#include <algorithm>

namespace gr::apskshape
{

/*!
 * What is known of a frame before any of it is received. A shaping code's columns differ in their
 * share of zeros, and an interleaver that moves whole groups keeps a column's bits together, so the
 * mean energy can step along a frame.
 */
struct frame_model {
    frame_model(const air_mode& mode, pilot_layout pilots);

    //! Calls `use` with the start and length of each run of data, cut at every multiple of `step`.
    template <class Use>
    void for_each_data_run(size_t step, Use use) const
    {
        for (const physical::span place : format.data()) {
            for (size_t start = place.start, end = 0; start < place.end(); start = end) {
                end = std::min(place.end(), (start / step + 1) * step);
                use(start, end - start);
            }
        }
    }

    physical::frame_format format; //!< as it is received: without pilots, up to the next header
    constellation points;
    double highest_n0;               //!< at which any code of this rate could work
    double kurtosis = 0;             //!< the points' mean fourth power
    std::vector<uint32_t> positions; //!< of the data symbols in the frame
    std::vector<float> priors;   //!< LLRs: the first label bit of each data symbol, then the second
    std::vector<float> energies; //!< expected, in the frame's order; 0 for known symbols
};

} // namespace gr::apskshape
