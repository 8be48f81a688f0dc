#pragma once

#include "framing/physical_layer.h"

namespace gr::apskshape
{

/*!
 * What is known of a frame before any of it is received. A shaping code's columns differ in their
 * share of zeros, and an interleaver that moves whole groups keeps a column's bits together, so the
 * mean energy can step along a frame.
 */
struct frame_model {
    frame_model(const air_mode& mode, pilot_layout pilots);

    physical::frame_format format; //!< as it is received: without pilots, up to the next header
    constellation points;
    double highest_n0;               //!< at which any code of this rate could work
    double kurtosis = 0;             //!< the points' mean fourth power
    std::vector<uint32_t> positions; //!< of the data symbols in the frame
    std::vector<float> priors;   //!< LLRs: the first label bit of each data symbol, then the second
    std::vector<float> energies; //!< expected, in the frame's order; 0 for known symbols
};

} // namespace gr::apskshape
