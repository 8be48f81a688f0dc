#pragma once

#include "phase_smoother.h"
#include "soft_symbols.h"

namespace gr::apskshape
{

//! A frame's gain, phase and noise, and where its points arrive.
struct carrier_estimate {
    levels level;
    phase_trajectory phase;
    symbol compression = 0;  //!< see compression.h
    bool has_pilots = false; //!< its format has some, and they are there
    double data_error = NAN; //!< the mean square, once the data is nearly decoded

    //! The mean squared error at the demapper.
    double error() const;
    double cycles_per_symbol() const;
    //! Its change with each symbol, or 0 if the walk could have bent the phase as much.
    double frequency_rate() const;
};

//! A frame with an estimate taken out. Weights are 1/N0. It is scratch memory.
struct corrected_frame {
    // In the frame's order: the inverse of the gain, and the symbols after it.
    std::vector<symbol> inverse, symbols;
    std::vector<float> weights;
    symbol image = 0; //!< the transmitter's, if one was removed from those
    // The data alone, descrambled.
    std::vector<symbol> data, points;
    std::vector<float> data_weights, capped_weights;

    observation weighed() const { return { data.data(), data_weights.data(), points.data() }; }
    //! For the decoder. What is left at a high SNR is not Gaussian, and one sure but wrong bit
    //! costs more than many modest ones gain.
    observation capped() const { return { data.data(), capped_weights.data(), points.data() }; }
};

//! Fills the first half of the frame.
void remove_carrier(const frame_signal& signal, const carrier_estimate& estimate,
                    corrected_frame& frame);
//! Fills the second half from the first.
void extract_data(const frame_model& model, symbol compression, corrected_frame& frame);

//! Estimates of all that was sent, with the carrier on it, whose errors are not the noise's.
struct extrinsic_symbols {
    //! \param block  each of the `variances` is for this many symbols
    extrinsic_symbols(const frame_signal& signal, const corrected_frame& frame,
                      const soft_symbols& soft, size_t block);

    std::vector<symbol> symbols;
    std::vector<double> variances; //!< at unit gain
};

} // namespace gr::apskshape
