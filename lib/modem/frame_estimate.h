#pragma once

#include "carrier/carrier_recovery.h"
#include "coding/decoding_policy.h"
#include "dsp/statistics.h"
#include "equaliser/channel_response.h"
#include "equaliser/tones.h"
#include "search/frame_finder.h"
#include <gnuradio/apskshape/link_status.h>

namespace gr::apskshape
{

//! What a frame tells later ones of the channel. They check it, and never rely on it.
struct channel_state {
    bool plain = false; //!< gain, phase and impulses were all that needed correcting
    bool failed = false;
    double n0 = NAN, period = NAN;
    std::optional<double> rolloff;
    std::vector<echo_path> paths;
    carrier_prior carrier; //!< with its frequency from the centre of the band
};

struct frame_job {
    const found_frame& frame;
    channel_state state;
    bool survey; //!< search it for every impairment, whatever the state says
};

//! What the path did to a frame, beyond gain, phase and impulses.
struct path_estimate {
    channel_response response;
    std::vector<float> interference = {}; //!< see equaliser.h
    bool cancels = false;                 //!< the echoes of the soft symbols are subtracted
    // What was taken out of the samples, and the spectra of what is left.
    removed_tones tones = {};
    symbol image = 0;
    double clipped_share = 0;
    frame_spectra spectra = {};
};

//! All that is known of one frame's channel. Each stage takes one and returns a better one.
struct frame_estimate {
    //! \param end_time  of the input
    frame_estimate(const frame_model& model, symbol_clock clock, double rolloff, double end_time);

    symbol_clock clock;
    double rolloff, impulse_share = 0;
    size_t present;                    //!< symbols before the end of the input
    std::optional<path_estimate> path; //!< none for as long as it is taken to be plain
    frame_signal signal;               //!< what those make of the samples
    carrier_estimate carrier;
    symbol transmitter_image = 0;

    bool is_plain() const;
    channel_kind kind() const;
    //! Whether the header promises pilots that are not there.
    bool lacks_pilots() const { return signal.model->format.has_pilots() && !carrier.has_pilots; }
    //! Of the white noise, at unit gain.
    double n0() const { return carrier.level.mean_n0() / mean_of(signal.noise_gains); }
};

//! What a frame's estimate gives the status.
struct frame_measurements {
    //! Whether the pilots bear the header out or, if there are none, it is clear by itself.
    bool confirmed = true;
    //! A clean header is followed by a signal whose pilots are not the expected ones.
    bool wrong_pilots = false;
    double n0 = NAN, error = NAN; //!< the white noise, and the mean square at the demapper
    carrier_guess carrier;
    double rolloff = NAN, clock_error = NAN, phase_walk = NAN, impulse_share = NAN;
    std::optional<channel_findings> findings; //!< if it was searched for them
};

frame_measurements measurements_of(const frame_job& job, const frame_estimate& estimate);
channel_state state_after(const frame_job& job, const frame_estimate& estimate, bool failed);

} // namespace gr::apskshape
