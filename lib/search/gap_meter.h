#pragma once

#include "framing/frame_gap.h"
#include "header_reader.h"
#include <cmath>
#include <optional>

namespace gr::apskshape
{

/*!
 * Tells a pause between frames from signal that no frame explains, such as a frame whose header was
 * hit. It compares the power in the channel with the signal and the noise in the last header.
 * Times are in symbols.
 */
class gap_meter
{
public:
    //! It reads up to this far before the time that it was last given.
    static constexpr double look_back = 160;

    //! \param input  attached to `samples`. The meter tunes it at will.
    gap_meter(front_end& input, const sample_buffer& samples) : d_input(input), d_samples(samples)
    {
    }

    //! No header will be found before this time.
    void advance(double until);
    /*!
     * Ends the gap at a header, and starts the next after its frame.
     * \param length  of the frame; 0 if that is unknown
     * \param slack   how wrong the length may be
     */
    void add_frame(const frame_header& header, double length, double slack);
    //! Each returns the stray symbols and the overlaps since the last call of either.
    frame_gap end_input(double time);
    frame_gap take();

private:
    struct reference {
        carrier_guess carrier;
        double least_power, least_share;
        bool is_clear; //!< noise alone never reaches least_power
    };

    double total_power(double from, double to) const;
    reference measure(const frame_header& header);
    bool holds_signal(double start, const reference& like);
    bool is_filled(double from, double to, const reference& like);
    void close(double time);

    front_end& d_input;
    const sample_buffer& d_samples;
    std::optional<reference> d_reference;
    double d_start = INFINITY; //!< of the gap
    double d_next = INFINITY;  //!< the next window's start
    double d_earliest_header = -HUGE_VAL;
    bool d_start_seen = false;
    int d_run = 0; //!< windows with signal, less those without
    frame_gap d_found;
};

} // namespace gr::apskshape
