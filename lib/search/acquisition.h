#pragma once

#include "band.h"
#include "framing/input_state.h"
#include "header_reader.h"

namespace gr::apskshape
{

/*!
 * Seeks the next header anywhere in the sampled band.
 *
 * The channel of the last header, or at first the centre, is home. While home holds a signal, other
 * signals are left alone for the length of the longest frame. Only if no header has come at home by
 * then does it go back for them.
 *
 * Once the power has not risen for that long, only one in 32 of the blocks with a flat spectrum is
 * searched. That still finds a signal whose edges are hidden by its neighbours.
 */
class acquisition
{
public:
    //! No frame is longer, in symbols: the longest code in QPSK, with spread pilots.
    static constexpr double longest_frame = 136000;

    //! \param tune  where the wanted signal is, in symbol rates from the centre; none takes any
    acquisition(double sps, double rolloff, std::optional<double> tune);

    //! Refuses a value that the samples do not reach.
    void check_tune(std::optional<double> tune) const;
    //! Leaves home, unless that is near the new value.
    void retune(std::optional<double> tune);
    bool wants(const frame_header& header) const;

    //! Starts again on a new input.
    void reset();
    //! Goes on from just after this header, as dropped samples can bring the next one early.
    //! Unless it `is_kept`, the frames before it may still be gone back for.
    void follow(const frame_header& header, bool is_kept);

    //! The next header. None if that needs more samples, or if the search has passed `until`.
    std::optional<frame_header> next(const sample_buffer& samples, input_state input, double until);

    //! The time up to which it has searched, and the earliest that it may read again.
    double searched() const { return d_now.from; }
    double oldest_needed() const;
    //! From this time on, there may be frames whose headers it has missed.
    double oldest_missed() const { return d_now.oldest_missed; }

private:
    struct progress {
        double start = -4, from = -4; //!< of this search, and of its next block
        double oldest_missed = -4;
        double home = 0;
        bool has_found = false;
        //! Since when other signals have been left alone, and whether that is over.
        std::optional<double> held_since;
        bool takes_any = false;
        double ahead = NAN; //!< the time of the next block, once all of it is loaded
        //! How many blocks have passed since the power rose, and the last one's power.
        size_t steady_blocks = 0;
        double last_power = 0;
    };

    void add_channels(const band& block, std::vector<double>& channels);
    bool rests(bool flat);
    bool read_guess(const header_guess& guess, const band::channel& channel,
                    std::optional<frame_header>& best);
    void scan_channel(double centre, std::optional<frame_header>& best);
    std::optional<frame_header> scan_block(const sample_buffer& samples, bool whole);
    bool go_back();

    double d_sps;
    std::optional<double> d_tune;
    //! The block that is searched, and the next. A signal that begins late shows only in that.
    band d_band, d_ahead;
    front_end d_channel;
    progress d_now;
    double d_latest = INFINITY; //!< a header after this time is not all there yet
};

} // namespace gr::apskshape
