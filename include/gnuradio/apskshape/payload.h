#pragma once

#include <gnuradio/apskshape/api.h>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::apskshape
{

enum class payload : uint8_t { bytes, transport_stream, pdus };

constexpr size_t max_pdu_bytes = size_t{ 1 } << 20;
constexpr size_t transport_packet_bytes = 188;

//! What one good frame delivered.
struct segment {
    payload kind = payload::bytes;
    //! A byte stream's bytes, or whole transport packets.
    std::vector<uint8_t> data;
    std::vector<std::vector<uint8_t>> pdus;

    //! Frames known to be missing just before this one. For a transport stream it is 0 or 1.
    uint32_t frames_missing = 0;

    // Not for transport streams:
    uint32_t stream = 0; //!< tells one transmission from another
    uint64_t offset = 0; //!< of the first byte, in the stream
    bool last = false;   //!< the stream ends with this segment
};

} // namespace gr::apskshape
