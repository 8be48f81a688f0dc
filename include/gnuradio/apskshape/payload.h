#pragma once

#include <gnuradio/apskshape/api.h>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace gr::apskshape
{

enum class payload : uint8_t {
    bytes,
    transport_stream,
    pdus,
    baseband_frames //!< of any content: each a header and its data field, without padding
};

constexpr size_t max_pdu_bytes = size_t{ 1 } << 20;
constexpr size_t transport_packet_bytes = 188;

using sha256_digest = std::array<uint8_t, 32>;

//! What one good frame delivered.
struct segment {
    payload kind = payload::bytes;
    //! A byte stream's bytes, whole transport packets, or a baseband frame.
    std::vector<uint8_t> data;
    std::vector<std::vector<uint8_t>> pdus;

    //! Frames of this stream that are known to be missing just before this one.
    uint32_t frames_missing = 0;
    //! Whether numbers or a CRC show that it goes straight on from its stream's last segment.
    bool follows = false;
    //! Of a byte stream: the same frame has come before, and no new pass has begun since.
    bool repeated = false;
    uint32_t bad_packets = 0; //!< transport packets that failed their CRC, and were left out

    // Only for bytes and PDUs:
    uint64_t stream = 0; //!< tells one transmission from another
    uint64_t offset = 0; //!< of the first byte, in the stream
    bool last = false;   //!< the stream ends with this segment
    int container = 1;   //!< the version of the container
    //! Of the whole stream. The last segment of a byte stream has it, from version 2 on.
    std::optional<sha256_digest> digest;
};

} // namespace gr::apskshape
