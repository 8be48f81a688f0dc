#pragma once

#include <gnuradio/apskshape/air_mode.h>
#include <gnuradio/apskshape/link_status.h>
#include <gnuradio/apskshape/payload.h>
#include <gnuradio/block.h>

// The blocks between bytes and samples. Frames pass between them as tagged streams: the first item
// of each is tagged packet_len and mode_id. The receiving blocks publish the whole link_status as
// a dictionary on the port "status".

namespace gr::apskshape
{

//! Bytes or a transport stream, or PDUs on the port "pdus", to baseband frames.
class APSKSHAPE_API baseband_framer : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<baseband_framer>;

    /*!
     * \param modes  used in turn, a frame each
     * \param fill   when the input pauses, send what there is and then idle frames
     * \param container  its version: 1, or 2 to let the receiver verify a whole stream
     */
    static sptr make(const std::vector<mode_table::entry>& modes, payload kind, double rolloff,
                     bool fill, int container = 1);

    virtual void set_modes(const std::vector<mode_table::entry>& modes) = 0;
    virtual uint64_t frames() const = 0;
    //! Bytes of a transport stream that were left out, as no part of a whole packet.
    virtual uint64_t skipped_bytes() const = 0;
};

//! Baseband frames to physical-layer symbols. A frame with no data becomes a dummy frame.
class APSKSHAPE_API physical_framer : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<physical_framer>;
    //! \param lead_in  dummy frames before the first, while a radio settles
    //! \param pilots   none leaves it to each mode
    static sptr make(const mode_table::sptr& modes, int lead_in,
                     std::optional<pilot_layout> pilots = std::nullopt);
};

//! Symbols to root-raised-cosine pulses. I and Q are limited to +-1.
class APSKSHAPE_API pulse_shaper : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<pulse_shaper>;

    /*!
     * \param amplitude  rms, for symbols of unit energy
     * \param padding    samples of silence after the stream ends
     */
    static sptr make(double sps, double rolloff, double amplitude, int64_t padding);

    virtual void set_amplitude(double amplitude) = 0;

    //! The most by which the pulses can magnify the largest symbol.
    static double peak_gain(double rolloff);
};

//! Samples to frames of data symbols at unit gain, also tagged n0.
class APSKSHAPE_API synchroniser : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<synchroniser>;
    //! \param tune  where the wanted signal is, in symbol rates from the centre; none takes any
    static sptr make(double sps, double rolloff, const mode_table::sptr& modes,
                     const status_board::sptr& status, std::optional<double> tune = std::nullopt);

    virtual void set_tune(std::optional<double> tune) = 0;
};

//! Frames of data symbols to the baseband frames that pass their checks.
class APSKSHAPE_API physical_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<physical_decoder>;

    //! \param live  never hold up the source: cut iterations, then drop frames
    static sptr make(const mode_table::sptr& modes, int max_iterations, int threads, bool live,
                     const status_board::sptr& status);

    virtual void set_max_iterations(int max_iterations) = 0;
};

/*!
 * Baseband frames to bytes or transport packets, and to PDUs on the port "pdus". Where a byte
 * stream starts or resumes after a loss, the tags stream_id and stream_offset give the stream and
 * the byte's place in it.
 */
class APSKSHAPE_API baseband_deframer : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<baseband_deframer>;

    //! \param on_segment  if not null, called with each segment on the block's thread. If it
    //!                    throws, the block logs that and ends.
    //! \param stream      which of several input streams to take; none takes the first
    static sptr make(const status_board::sptr& status, std::function<void(segment)> on_segment,
                     std::optional<int> stream = std::nullopt);
};

/*!
 * Passes messages from the port "in" to the port "status" until its input ends. Its output is
 * empty. GNU Radio ends a message sink with the first of its senders to end, so several need this
 * one.
 */
class APSKSHAPE_API status_relay : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<status_relay>;

    static sptr make();
};

} // namespace gr::apskshape
