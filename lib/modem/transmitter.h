#pragma once

#include "frame_builder.h"
#include "framing/framer.h"
#include "pulse_train.h"
#include <atomic>

namespace gr::apskshape
{

struct transmitter_options {
    framer_options framing;
    double sps = 2, amplitude = 0.25;
    int lead_in = 0;
    int64_t padding = 0;
    std::optional<pilot_layout> pilots; //!< none leaves it to each mode
    //! Unless the framer fills it, a pause ends the signal. The next data starts another.
    bool bursts = false;
};

/*!
 * Bytes, a transport stream or PDUs to samples. It makes a frame only when the last one's samples
 * are out, so new data or a new mode waits for one frame at most.
 */
class transmitter
{
public:
    transmitter(const std::vector<mode_table::entry>& modes, const transmitter_options& options);

    //! Takes the data and the modes.
    framer& input() { return d_framer; }

    //! Appends some samples. Returns false if there are none until more data comes.
    bool next(input_state input, std::vector<symbol>& out);

    /*!
     * Off the air, the signal ends with the frame in hand. Then the samples are zeros without end,
     * and the data waits. Any thread may call it.
     */
    void set_on_air(bool on_air) { d_held = !on_air; }

    //! Any thread may call it.
    void set_amplitude(double amplitude) { d_pulses.set_amplitude(amplitude); }

    bool sends_bursts() const { return d_bursts; }
    //! Whether a signal has begun, and the last of its tail and padding is still to come.
    bool is_on_air() const { return !d_finished; }

private:
    framer d_framer;
    frame_builder d_builder;
    pulse_train d_pulses;
    std::vector<symbol> d_symbols;
    size_t d_shaped = 0;
    bool d_bursts;
    std::atomic<bool> d_held = false;
    bool d_finished = true, d_finishing = false;
};

} // namespace gr::apskshape
