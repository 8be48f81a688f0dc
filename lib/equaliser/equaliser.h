#pragma once

#include "channel_estimator.h"

namespace gr::apskshape
{

/*!
 * The fractionally spaced linear MMSE equaliser, in the frequency domain (Falconer and others,
 * 2002). Its output is unbiased: the symbols, with their gain, plus noise and what is left of the
 * echoes. It reaches 64 symbols each way, so that it can undo an echo's own echoes.
 *
 * Given rough estimates of the symbols, it subtracts their echoes and filters only what is left, as
 * a turbo equaliser does (Tuechler, Singer and Koetter, 2002). That raises the noise less.
 */
class equaliser
{
public:
    //! Forgets the interference.
    void reset() { d_interference.clear(); }

    //! Finds bands that hold far more than the signal and white noise, such as a neighbour's edge.
    void find_interference(const frame_spectra& received, const channel_estimator& channel,
                           double n0);
    bool has_interference() const { return !d_interference.empty(); }

    //! Estimates of the symbols, whose errors are independent of the noise.
    struct feedback {
        const symbol* symbols = nullptr; //!< with their gain and phase
        std::vector<double> variances;   //!< in each block, at unit gain
    };

    /*!
     * Returns, for each block, the output's N0 over the input's.
     * \param n0s  of the white noise in each block, at unit gain
     */
    std::vector<double> run(const frame_spectra& received, const channel_estimator& channel,
                            const std::vector<double>& n0s, symbol* out,
                            const feedback* known = nullptr);

private:
    double design(const frame_spectra::spectrum& response, const std::vector<float>& pulse,
                  float n0, float variance);

    fft d_transform{ frame_spectra::symbols };
    std::vector<float> d_interference; //!< for each bin, at unit gain; or empty
    frame_spectra::spectrum d_taps = frame_spectra::spectrum(frame_spectra::bins);
    std::vector<float> d_feedback_taps = std::vector<float>(frame_spectra::symbols);
};

} // namespace gr::apskshape
