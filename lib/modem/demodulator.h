#pragma once

#include "equaliser/band_edges.h"
#include "equaliser/equaliser.h"
#include "search/frame_finder.h"
#include "carrier/frame_tracker.h"
#include "equaliser/symbol_clock.h"
#include "equaliser/tones.h"
#include <gnuradio/apskshape/link_status.h>

namespace gr::apskshape
{

//! What a frame tells later ones of the channel. Each starts from a copy.
struct channel_state {
    //! Whether gain, phase and impulses were all that needed correcting.
    bool plain = false;
    bool failed = false;
    double n0 = NAN;
    std::optional<double> cycles_per_symbol, rolloff;
    std::vector<echo_path> paths = {};
    symbol compression = 0;
    double phase_walk = 0; //!< a variance for each symbol
};

//! What was measured on one frame.
struct frame_estimates {
    //! Whether the pilots bear the header out. If not, the rest means nothing.
    bool confirmed = true;
    //! A clean header is followed by a signal whose pilots are not the expected ones.
    bool wrong_pilots = false;
    double rolloff = NAN;
    double n0 = NAN;    //!< of the white noise, at unit gain
    double error = NAN; //!< the mean square at the demapper
    carrier_guess carrier;
    double clock_error = NAN, phase_walk = NAN, impulse_share = NAN;
    //! Only a frame that was searched for them has these.
    std::optional<channel_findings> findings;
};

//! A frame's data symbols: at unit gain, and descrambled.
struct data_symbols {
    mode_table::entry mode;
    std::vector<symbol> items;
    std::optional<float> n0;
    size_t erased = 0; //!< how many of the last lie beyond the end of the input
    //! As in `observation`. Without them, every symbol has `n0`, and the points are the mode's.
    std::vector<float> weights;
    std::vector<symbol> points;
};

/*!
 * Turns a frame's samples into data symbols. One thread at a time may use it.
 *
 * The plain way is a matched filter and the tracker. The full way also removes IQ imbalance, tones
 * and echoes, and learns the centroids. It is taken unless the channel was plain and still seems
 * so.
 */
class demodulator
{
public:
    //! \param rolloff  stands until the signal shows another
    demodulator(double sps, double rolloff)
        : d_usual_rolloff(rolloff), d_rolloff(rolloff), d_input(sps, rolloff),
          d_clean_input(2, 0.5), d_channel(rolloff)
    {
    }

    /*!
     * The frame must outlive the calls that follow.
     * \param survey  take the full way in any case
     */
    void start(const found_frame& frame, const channel_state& state, bool survey);

    //! Estimates the channel again, from La(z) as bicm_id_loop gives it.
    void refine(const float* priors);
    //! Other courses that the carrier's phase may have taken, and the present one.
    std::vector<carrier_course> other_courses();
    carrier_course course() const { return d_tracker->course(); }
    void take_course(carrier_course course) { d_tracker->take_course(std::move(course)); }

    //! Whether the decoder's help is likely to be worth its cost from the start.
    bool is_impaired();

    //! Whether the pilots bear the header out or, if there are none, it is clear by itself.
    bool is_confirmed() const
    {
        return d_tracker->has_pilots() ? d_tracker->is_confirmed() : !d_frame->header.tentative;
    }
    //! Whether the header promises pilots that are not there.
    bool lacks_pilots() const { return d_tracker->has_pilots() && !is_confirmed(); }
    observation observed() const { return d_tracker->observed(); }
    data_symbols symbols() const;
    frame_estimates estimates();
    channel_state state();
    channel_state state_after_failure();

private:
    void set_rolloff(double rolloff);
    void tune(const sample_buffer& samples, bool search_clock);
    void find_rolloff();
    bool has_wrong_pilots() const;
    void mark_present();
    void acquire(double n0);
    bool read_plainly();
    void read_without_tones();
    bool refit_clock();
    void read_fully();
    void equalise_evenly(double n0);
    void equalise(const std::vector<double>& n0s, const equaliser::feedback* known = nullptr);
    bool learn_channel(bool varying, bool may_cancel);
    bool is_plain();

    double d_usual_rolloff, d_rolloff;
    front_end d_input, d_clean_input;
    band_edges d_edges;
    tone_canceller d_tones;
    frame_spectra d_spectra;
    channel_estimator d_channel;
    equaliser d_equaliser;
    std::map<std::pair<mode_table::entry, pilot_layout>, frame_tracker> d_trackers;
    sample_buffer d_cleaned;
    std::vector<symbol> d_oversampled;

    // Of the present frame:
    const found_frame* d_frame = nullptr;
    frame_tracker* d_tracker = nullptr;
    channel_state d_before;
    symbol_clock d_clock{};
    bool d_full = false, d_cancels = false, d_edges_loaded = false;
    size_t d_present = 0; //!< symbols before the end of the input
    double d_noise_gain = 1, d_impulse_share = 0, d_clipped_share = 0;
    removed_tones d_removed;
    symbol d_image;
};

} // namespace gr::apskshape
