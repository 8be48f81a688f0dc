#pragma once

#include "frame_spectra.h"
#include <valarray>

namespace gr::apskshape
{

struct echo_path {
    double delay; //!< in symbols
    symbol gain;
};

struct echo_profile {
    double share = 0;  //!< of the energy that does not come by the strongest path
    double spread = 0; //!< the rms delay, in symbols
};

/*!
 * The frequency response of echoes and filters, which may change along the frame. It has unit
 * energy, and leaves the common gain and phase to the carrier's stages.
 */
class channel_response
{
public:
    //! Of these paths, or flat if there are none.
    channel_response(double rolloff, const std::vector<echo_path>& paths = {});

    /*!
     * Correlates what this response leaves unexplained with the symbols that were sent, and fits
     * paths to the result.
     *
     * \param sent     with their gain and phase. They may be rough, if their errors are independent
     *                 of the noise.
     * \param varying  let each path's gain change smoothly along the frame
     */
    channel_response refined(const frame_spectra& received, const symbol* sent, bool varying) const;
    //! The energy by which it differs from the one that it was refined from.
    double change() const { return d_change; }

    //! The raised cosine of the two pulse filters, for each bin.
    const std::vector<float>& pulse() const { return d_pulse; }
    //! The response without the pulse filters.
    const frame_spectra::spectrum& at(size_t block) const
    {
        return d_responses[varies() ? block : 0];
    }
    bool varies() const { return d_responses.size() > 1; }

    //! Of the mean response over the frame.
    const std::vector<echo_path>& paths() const { return d_paths; }
    echo_profile profile() const;

private:
    using spectrum = frame_spectra::spectrum;

    std::valarray<double> measure_blocks(const frame_spectra& received, const symbol* sent,
                                         std::vector<spectrum>& measured) const;
    std::vector<echo_path> fit_paths(const spectrum& measured, bool steady) const;
    void normalise(spectrum& response) const;

    std::vector<float> d_pulse;
    std::vector<float> d_likeness; //!< of two paths, by the steps between their delays
    std::vector<echo_path> d_paths;
    std::vector<spectrum> d_responses;
    double d_change = 0;
};

} // namespace gr::apskshape
