#pragma once

#include <gnuradio/apskshape/api.h>
#include <cmath>
#include <memory>
#include <mutex>
#include <string>

namespace gr::apskshape
{

//! What the receiver has found in the signal, and removed. A level is NaN where there is none.
struct channel_findings {
    double echo_db = NAN;           //!< all but the strongest path, over that path
    double echo_spread_symbols = 0; //!< the rms delay
    int tones = 0;
    double tone_db = NAN;      //!< all the tones, over the signal
    double iq_image_db = NAN;  //!< the images from IQ imbalance at both ends, over the signal
    double compression_db = 0; //!< how much less gain the outermost ring has than the innermost
    double clipped_share = 0;  //!< of the I and Q values
};

//! What became of a frame that was found.
enum class frame_fate : uint8_t {
    no_frame,         //!< noise had passed for a header, or the signal or the input has ended
    dummy,            //!< it carries nothing
    delivered,        //!< its payload has gone on
    other_stream,     //!< good, but of an input stream that was not chosen
    repeated,         //!< good, but heard before
    unknown_payload,  //!< good, but its payload is of a kind that is not unpacked
    failed,           //!< its checks
    wrong_pilots,     //!< failed, with a clean header and then other pilots than expected
    cut_short,        //!< the input ends inside it
    unknown_mode,     //!< in someone's own mode
    unsupported_mode, //!< in a mode of the standard that this receiver lacks
    newer_format      //!< than this release reads
};

//! The estimates are the latest frame's. The counts run from the start.
struct link_status {
    bool locked = false;
    std::string mode;
    double snr_db = NAN; //!< Es/N0
    double cfo_cycles_per_symbol = NAN;
    double clock_ppm = NAN; //!< how much faster the symbols come than expected
    bool inverted = false;
    double rolloff = NAN;
    int iterations = 0;
    double mer_db = NAN;          //!< the signal over all the error that is left at the demapper
    double phase_noise_rad = NAN; //!< the rms step of the phase from one symbol to the next
    double impulse_share = 0;     //!< of the symbols
    channel_findings findings;    //!< from the latest frame that was searched for them

    uint64_t good_frames = 0;
    uint64_t failed_frames = 0;  //!< found, but they failed their checks
    uint64_t dropped_frames = 0; //!< not decoded, because the CPU fell behind
    uint64_t missed_frames = 0;  //!< never found; known from gaps, or from stray signal
    uint64_t hurried_frames = 0; //!< given fewer iterations, because the CPU fell behind
    uint64_t foreign_frames = 0; //!< in a mode or with a payload that this receiver does not know
    //! Of the failed ones: a clean header, and then other pilots, as under another Gold code.
    uint64_t wrong_pilot_frames = 0;
    uint64_t cut_frames = 0;      //!< the input ended inside them; they do not count as lost
    uint64_t repeated_frames = 0; //!< of the good ones: heard twice
    uint64_t bad_packets = 0;     //!< transport packets that failed their CRC in a good frame
    uint64_t partial_pdus = 0;    //!< PDUs of which only a part came

    uint64_t lost_frames() const { return failed_frames + dropped_frames + missed_frames; }

    //! Calls visit(name, value) for each entry.
    template <class Visit>
    void for_each(Visit visit) const
    {
        visit("locked", locked);
        visit("mode", mode);
        visit("snr_db", snr_db);
        visit("cfo_cycles_per_symbol", cfo_cycles_per_symbol);
        visit("clock_ppm", clock_ppm);
        visit("inverted", inverted);
        visit("rolloff", rolloff);
        visit("iterations", iterations);
        visit("mer_db", mer_db);
        visit("phase_noise_rad", phase_noise_rad);
        visit("impulse_share", impulse_share);
        visit("echo_db", findings.echo_db);
        visit("echo_spread_symbols", findings.echo_spread_symbols);
        visit("tones", findings.tones);
        visit("tone_db", findings.tone_db);
        visit("iq_image_db", findings.iq_image_db);
        visit("compression_db", findings.compression_db);
        visit("clipped_share", findings.clipped_share);
        visit("good_frames", good_frames);
        visit("failed_frames", failed_frames);
        visit("dropped_frames", dropped_frames);
        visit("missed_frames", missed_frames);
        visit("hurried_frames", hurried_frames);
        visit("foreign_frames", foreign_frames);
        visit("wrong_pilot_frames", wrong_pilot_frames);
        visit("cut_frames", cut_frames);
        visit("repeated_frames", repeated_frames);
        visit("bad_packets", bad_packets);
        visit("partial_pdus", partial_pdus);
        visit("lost_frames", lost_frames());
    }
};

//! The status that a receiver's blocks share.
class status_board
{
public:
    using sptr = std::shared_ptr<status_board>;

    //! Applies a change, and returns the whole status after it.
    template <class Change>
    link_status update(Change change)
    {
        const std::lock_guard lock(d_mutex);
        change(d_status);
        return d_status;
    }

    link_status read()
    {
        return update([](const link_status&) {});
    }

private:
    std::mutex d_mutex;
    link_status d_status;
};

} // namespace gr::apskshape
