#pragma once

#include <gnuradio/apskshape/payload.h>
#include <optional>

// The layout of a baseband frame (ETSI EN 302 307-1, 5.1.6), and of the container that carries byte
// streams and PDUs in its data field. docs/waveform.md specifies both.

namespace gr::apskshape::baseband
{

constexpr size_t header_bytes = 10;
constexpr size_t container_header_bytes = 15;
constexpr size_t container_overhead = container_header_bytes + 4;
constexpr size_t pdu_length_bytes = 3;
constexpr uint8_t transport_sync = 0x47;

struct header {
    //! None for a stream of a kind that this project does not read.
    std::optional<payload> kind;
    size_t data_bytes = 0;
    //! Where the first packet or PDU to start in this frame does so.
    std::optional<size_t> first_start;
    int container_version = 1;

    // These are only read, and never written:
    //! Its number, in a signal with several.
    std::optional<int> input_stream = std::nullopt;
    //! A transport packet with what follows it: any time stamp, then any count of deleted nulls.
    size_t packet_bytes = transport_packet_bytes;
    bool deletes_nulls = false;
    const char* content = ""; //!< in words, also where there is no `kind`
};

//! What a header tells of the signal. A receiver need not know it.
struct signalling {
    double rolloff = 0.2;
    bool constant_mode = false; //!< the CCM flag
    uint64_t frame_number = 0;  //!< roll-offs under 0.2 are signalled over pairs of frames
};

void write_header(const header& fields, const signalling& signal, uint8_t* frame);

//! The length of the data field that a header announces. None if its CRC fails.
std::optional<size_t> data_bits(const uint8_t* frame);

//! None if the CRC fails or the lengths do not fit the frame.
std::optional<header> read_header(const uint8_t* frame, size_t size);

constexpr int latest_container_version = 2;

struct container {
    int version = 1;
    uint64_t stream = 0;
    uint32_t sequence = 0;
    uint64_t offset = 0;
    bool last = false;

    size_t stream_bytes() const { return version == 1 ? 4 : 7; }
    size_t sequence_bytes() const { return version == 1 ? 4 : 2; }
};

//! Writes the fields before, and the CRC after, a payload that is in place.
void write_container(const container& fields, size_t payload_bytes, uint8_t* data_field);
container read_container(int version, const uint8_t* data_field);

//! Whether the header's CRC holds, and a container's. Transport packets are checked one by one.
bool is_intact(const uint8_t* frame, size_t size);

uint8_t crc8(const uint8_t* bytes, size_t count);
uint32_t crc32(const uint8_t* bytes, size_t count);

void put_number(uint64_t value, size_t bytes, uint8_t* out);
uint64_t get_number(const uint8_t* in, size_t bytes);

} // namespace gr::apskshape::baseband
