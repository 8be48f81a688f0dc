#pragma once

#include "echo_paths.h"
#include "frame_spectra.h"

namespace gr::apskshape
{

struct echo_profile {
    double share = 0;  //!< of the energy that does not come by the strongest path
    double spread = 0; //!< the rms delay, in symbols
};

/*!
 * Learns the frequency response of echoes and filters, which may change along the frame. It has
 * unit energy, and leaves the common gain and phase to the trackers.
 */
class channel_estimator
{
public:
    explicit channel_estimator(double rolloff);

    //! Starts a frame from these paths, or from a flat response if there are none.
    void assume(const std::vector<echo_path>& paths);

    /*!
     * Correlates what the response leaves unexplained with the symbols that were sent, and fits
     * paths to the result. Returns the energy of the change.
     *
     * \param sent     with their gain and phase. They may be rough, if their errors are independent
     *                 of the noise.
     * \param sureness  1 if they are exact, and 0 if they say little
     * \param varying  let each path's gain change smoothly along the frame
     */
    double estimate(const frame_spectra& received, const symbol* sent, double sureness,
                    bool varying);

    //! The raised cosine of the two pulse filters, for each bin.
    const std::vector<float>& pulse() const { return d_pulse; }
    //! The response without the pulse filters.
    const frame_spectra::spectrum& response(size_t block) const
    {
        return d_responses[d_varies ? block : 0];
    }
    bool varies() const { return d_varies; }

    //! Of the mean response over the frame.
    const std::vector<echo_path>& paths() const { return d_paths; }
    echo_profile profile();

private:
    using spectrum = frame_spectra::spectrum;

    std::vector<double> measure_blocks(const frame_spectra& received, const symbol* sent,
                                       double sureness);
    std::vector<echo_path> fit_paths(const spectrum& measured, bool steady);
    const spectrum& to_delays(const spectrum& response);
    spectrum response_of(const std::vector<echo_path>& paths) const;
    void normalise(spectrum& response) const;

    std::vector<float> d_pulse;
    path_finder d_finder;
    fft d_symbol_transform, d_delay_transform;
    std::vector<echo_path> d_paths;
    bool d_varies = false;
    std::vector<spectrum> d_responses, d_measured;
    spectrum d_padded, d_delays;
};

} // namespace gr::apskshape
