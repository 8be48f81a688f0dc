#pragma once

#include "baseband.h"
#include "packet_finder.h"
#include "sha256.h"
#include <gnuradio/apskshape/air_mode.h>
#include <atomic>
#include <deque>

namespace gr::apskshape
{

struct framer_options {
    payload kind = payload::bytes;
    double rolloff = 0.2; //!< for the header
    //! Keep making frames, with no data, while the input pauses.
    bool fill = false;
    int container_version = 1;
    //! For version 2: a hash of the whole content, if that is known. Or else one is drawn at
    //! random.
    std::optional<uint64_t> stream_id;
};

struct baseband_frame {
    mode_table::entry mode;
    std::vector<uint8_t> bytes;
};

/*!
 * Cuts a byte stream, a transport stream or PDUs into baseband frames. Any thread may set the modes
 * and read the counts; one thread does the rest.
 */
class framer
{
public:
    //! \param modes  used in turn, a frame each
    framer(const std::vector<mode_table::entry>& modes, const framer_options& options);

    void set_modes(const std::vector<mode_table::entry>& modes);
    const framer_options& options() const { return d_options; }

    //! More of the stream. Returns how much it took, which is no more than the next frame needs.
    size_t add(const uint8_t* bytes, size_t count);
    /*!
     * Refuses a PDU that is too long, or for which too many bytes are waiting already. Returns
     * false if it dropped the PDU, as the limit that the user chose asks.
     */
    bool add_pdu(const uint8_t* bytes, size_t count);
    //! Drops the PDUs that come while this many bytes wait. 0 sets no limit. Any thread may call
    //! it.
    void set_queue_bytes(int bytes);

    //! A header and its data field, for the next mode. Take the frame before adding another.
    void add_frame(const uint8_t* bytes, size_t count);

    /*!
     * While the input flows, only full frames. In a pause, what there is and then a frame with no
     * data. At the end, frames up to the one that closes the stream; later bytes start a new
     * stream.
     */
    std::optional<baseband_frame> next(input_state input);

    /*!
     * What must follow `frame`, the latest, in a stream of baseband frames. DVB-S2X's roll-off bits
     * alternate from frame to frame. Those with no data then go in pairs, so that the bits still
     * alternate on the air, where dummy frames take their place.
     */
    std::optional<baseband_frame> twin_of(const baseband_frame& frame) const;

    //! Whether all the data has gone into frames, and been pushed out by another.
    bool is_drained() const { return waiting() == 0 && !d_needs_push; }

    //! Whether less than two frames' worth of data waits, and there is room for more.
    bool runs_low() { return waiting() < 2 * capacity(*next_mode()) && !is_full(); }

    //! Frames with data, so far.
    uint64_t frames() const { return d_frames; }
    uint64_t skipped_bytes() const { return d_skipped; }
    uint64_t dropped_pdus() const { return d_dropped; }

private:
    size_t waiting() const { return d_waiting.size() - d_taken; }
    bool is_full() const { return waiting() >= d_queue_bytes; }
    size_t capacity(const air_mode& mode) const;
    mode_table::entry next_mode();
    baseband::signalling signalling(uint64_t frame_number) const;
    void append(const uint8_t* bytes, size_t count);
    void mark_start() { d_starts.push_back(d_container.offset + waiting()); }
    void take_packets(input_state input);
    uint64_t new_stream_id(const air_mode& mode, const uint8_t* first_bytes, size_t count);
    baseband_frame empty_frame(const mode_table::entry& mode, uint64_t frame_number) const;
    std::vector<uint8_t> given_frame(const air_mode& mode);
    std::vector<uint8_t> data_frame(const air_mode& mode, bool ended);

    framer_options d_options;
    std::mutex d_modes_mutex;
    std::vector<mode_table::entry> d_modes;
    //! Whether it has ever had more than one mode.
    std::atomic<bool> d_mode_varies = false;
    std::atomic<uint64_t> d_frames = 0, d_skipped = 0, d_dropped = 0;
    std::atomic<size_t> d_queue_bytes = SIZE_MAX;

    std::vector<uint8_t> d_waiting;
    size_t d_taken = 0;
    //! The stream offsets at which waiting packets or PDUs start.
    std::deque<uint64_t> d_starts;
    baseband::container d_container;
    sha256 d_hash;
    packet_finder d_packets;
    uint8_t d_packet_crc = 0;
    bool d_closed = false;
    //! Whether the end of the last frame with data is still in the pulse filters.
    bool d_needs_push = false;
};

} // namespace gr::apskshape
