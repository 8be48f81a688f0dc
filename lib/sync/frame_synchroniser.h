#pragma once

#include "carrier_tracker.h"
#include "header_reader.h"

namespace gr::apskshape
{

struct synchronised_frame {
    frame_header header;
    //! Null for a dummy frame or an unknown mode. Only the header is then filled in.
    mode_table::entry mode;
    double clock_error = 0;
    //! At unit gain, descrambled.
    std::vector<symbol> data;
    //! How many of the last data symbols lie beyond the end of the input.
    size_t erased = 0;
};

/*!
 * Turns samples into frames. Every estimate comes from the frame itself, so the first frame is as
 * good as any, and an upset costs only the frames that it touches.
 */
class frame_synchroniser
{
public:
    frame_synchroniser(double sps, double rolloff, mode_table::sptr modes);

    void append(const symbol* samples, size_t count);
    //! No more samples will come for now: work on what there is, as if silence followed.
    void end() { d_ended = true; }

    //! The next frame, or null if that needs more samples. It is valid until the next call.
    const synchronised_frame* next();

    //! Whether a header has come within the length of the longest frame.
    bool locked() const;

private:
    bool has(double time) const { return d_ended || d_input.covers(time); }
    bool find_header();
    bool demodulate(const frame_header& header, const air_mode& mode);

    front_end d_input;
    header_search d_search;
    mode_table::sptr d_modes;
    std::map<int, carrier_tracker> d_trackers;
    bool d_ended = false;

    // A header is sought first where the last frame ended, and then from d_search_from on. That is
    // just after the last header, since dropped samples bring the next one early.
    std::optional<header_guess> d_expected;
    double d_search_from = -4;
    std::optional<frame_header> d_header;
    std::optional<double> d_last_header_time;

    std::vector<symbol> d_symbols;
    synchronised_frame d_frame{};
};

} // namespace gr::apskshape
