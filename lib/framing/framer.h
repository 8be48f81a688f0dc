#pragma once

#include "baseband.h"
#include <gnuradio/apskshape/air_mode.h>
#include <deque>

namespace gr::apskshape
{

//! Cuts a byte stream, a transport stream or PDUs into baseband frames.
class framer
{
public:
    framer(payload kind, double rolloff) : d_kind(kind), d_rolloff(rolloff) {}

    //! More of the stream, or one whole PDU.
    void add(const uint8_t* bytes, size_t count);

    size_t waiting() const { return d_waiting.size() - d_taken; }
    size_t capacity(const air_mode& mode) const;
    uint64_t skipped_bytes() const { return d_skipped; }

    /*!
     * A frame of as much as fits. If that is all there is and `ended` is set, the frame closes the
     * stream, and what is added later starts a new one.
     */
    std::vector<uint8_t> next_frame(const air_mode& mode, bool ended);

    //! A frame with no data. It has full length, so that few fit in a buffer ahead of real data.
    std::vector<uint8_t> idle_frame(const air_mode& mode) const;

private:
    void add_transport_bytes(const uint8_t* bytes, size_t count);
    void mark_start() { d_starts.push_back(d_container.offset + waiting()); }

    payload d_kind;
    double d_rolloff;
    baseband::container d_container;
    std::vector<uint8_t> d_waiting, d_packet;
    size_t d_taken = 0;
    //! The stream offsets at which waiting packets or PDUs start.
    std::deque<uint64_t> d_starts;
    uint8_t d_packet_crc = 0;
    uint64_t d_skipped = 0;
};

} // namespace gr::apskshape
