#include "baseband.h"
#include <array>
#include <utility>

namespace gr::apskshape::baseband
{
namespace
{

// MATYPE-1
constexpr uint8_t type_bits = 0xc0, transport_type = 0xc0, continuous_type = 0x40;
constexpr uint8_t single_stream = 0x20, constant_mode_flag = 0x10;
constexpr uint8_t time_stamp_flag = 0x08, null_deletion_flag = 0x04;
//! All but the CCM flag and the roll-off, which a receiver need not know.
constexpr uint8_t format_bits = 0xec;

// The standard leaves SYNC values from 0xb9 to private use. A new container layout gets new ones.
// Each version has two: for bytes, then for PDUs.
constexpr uint8_t first_sync = 0xc1;
//! In version 2, the flag for the last frame is the top bit of the offset's field.
constexpr uint64_t last_flag = uint64_t{ 1 } << 47;
//! High-efficiency mode is marked in the header's CRC. Only GSE and transport streams have it.
constexpr uint8_t high_efficiency_mode = 1, may_be_efficient = 0x80;
constexpr size_t no_start = 0xffff;
//! DFL and SYNCD count bits. In a longer data field they count bytes, and the CRC marks that too.
constexpr size_t most_bytes_in_bits = 8191;
constexpr uint8_t counts_bytes = 0x80;

//! Of the nearest roll-off that has any. DVB-S2X gives the same three values to 0.15, 0.1 and 0.05,
//! and marks that with 11 in every other frame (EN 302 307-2, 5.1.6).
uint8_t rolloff_bits(const signalling& signal)
{
    const double rolloff = signal.rolloff;
    if (rolloff >= 0.175)
        return rolloff > 0.3 ? 0 : rolloff > 0.225 ? 1 : 2;
    if (signal.frame_number % 2 == 0)
        return 3;
    return rolloff > 0.125 ? 0 : rolloff > 0.075 ? 1 : 2;
}

//! Annex D: a time stamp (ISSY) takes 2 or 3 bytes, and the count of deleted null packets takes 1.
bool fits_transport_packet(uint64_t packet_bits, uint8_t flags)
{
    const size_t bare = transport_packet_bytes + (flags & null_deletion_flag ? 1 : 0);
    if (flags & time_stamp_flag)
        return packet_bits == 8 * (bare + 2) || packet_bits == 8 * (bare + 3);
    return packet_bits == 8 * bare;
}

std::optional<payload> kind_of(const uint8_t* frame)
{
    const uint8_t format = frame[0] & format_bits, sync = frame[6];
    if ((format & type_bits) == transport_type &&
        fits_transport_packet(get_number(frame + 2, 2), format))
        return payload::transport_stream;
    if (format == (continuous_type | single_stream) && sync >= first_sync &&
        sync < first_sync + 2 * latest_container_version)
        return (sync - first_sync) % 2 == 0 ? payload::bytes : payload::pdus;
    return std::nullopt;
}

const char* content_of(std::optional<payload> kind, uint8_t flags)
{
    constexpr const char* known[] = { "bytes", "transport stream", "PDUs" };
    constexpr const char* by_type[] = { "generic packetized stream", "generic stream, such as GSE",
                                        "GSE-HEM stream", "transport stream of an unknown layout" };
    return kind ? known[static_cast<size_t>(*kind)] : by_type[flags >> 6];
}

//! What eight steps of a CRC's shift register make of each byte.
template <class Register, class Step>
constexpr std::array<Register, 256> byte_table(Step step)
{
    std::array<Register, 256> table{};
    for (size_t byte = 0; byte < table.size(); ++byte) {
        table[byte] = static_cast<Register>(byte);
        for (int bit = 0; bit < 8; ++bit)
            table[byte] = step(table[byte]);
    }
    return table;
}

} // namespace

// ETSI EN 302 307-1, 5.1.4: x^8 + x^7 + x^6 + x^4 + x^2 + 1, first bit most significant.
uint8_t crc8(const uint8_t* bytes, size_t count)
{
    static constexpr auto table = byte_table<uint8_t>(
        [](uint8_t crc) { return static_cast<uint8_t>(crc << 1 ^ (crc & 0x80 ? 0xd5 : 0)); });
    uint8_t crc = 0;
    for (size_t i = 0; i < count; ++i)
        crc = table[crc ^ bytes[i]];
    return crc;
}

// That of IEEE 802.3 and zlib, first bit least significant.
uint32_t crc32(const uint8_t* bytes, size_t count)
{
    // Table i is for a byte that i more follow, so that eight can be looked up at once.
    static constexpr auto tables = [] {
        std::array<std::array<uint32_t, 256>, 8> all = { byte_table<uint32_t>(
            [](uint32_t crc) { return crc >> 1 ^ (crc & 1 ? 0xedb88320 : 0); }) };
        for (size_t i = 1; i < all.size(); ++i)
            for (size_t byte = 0; byte < 256; ++byte)
                all[i][byte] = all[i - 1][byte] >> 8 ^ all[0][all[i - 1][byte] & 0xff];
        return all;
    }();
    uint32_t crc = UINT32_MAX;
    for (; count >= tables.size(); count -= tables.size(), bytes += tables.size()) {
        uint64_t earlier = std::exchange(crc, 0);
        for (size_t i = 0; i < tables.size(); ++i, earlier >>= 8)
            crc ^= tables[tables.size() - 1 - i][(earlier ^ bytes[i]) & 0xff];
    }
    for (size_t i = 0; i < count; ++i)
        crc = crc >> 8 ^ tables[0][(crc ^ bytes[i]) & 0xff];
    return ~crc;
}

void put_number(uint64_t value, size_t bytes, uint8_t* out)
{
    for (; bytes-- > 0; value >>= 8)
        out[bytes] = static_cast<uint8_t>(value);
}

uint64_t get_number(const uint8_t* in, size_t bytes)
{
    uint64_t value = 0;
    for (size_t i = 0; i < bytes; ++i)
        value = value << 8 | in[i];
    return value;
}

void write_header(const header& fields, const signalling& signal, uint8_t* frame)
{
    const bool transport = fields.kind == payload::transport_stream;
    frame[0] = (transport ? transport_type : continuous_type) | single_stream |
               (signal.constant_mode ? constant_mode_flag : 0) | rolloff_bits(signal);
    frame[1] = 0;
    put_number(transport ? 8 * transport_packet_bytes : 0, 2, frame + 2);
    const bool is_long = fields.data_bytes > most_bytes_in_bits;
    const size_t units = is_long ? 1 : 8;
    put_number(units * fields.data_bytes, 2, frame + 4);
    frame[6] = transport ? transport_sync
                         : first_sync + 2 * (fields.container_version - 1) +
                               (fields.kind == payload::pdus ? 1 : 0);
    put_number(fields.first_start ? units * *fields.first_start : no_start, 2, frame + 7);
    frame[9] = crc8(frame, 9) ^ (is_long ? counts_bytes : 0);
}

std::optional<size_t> data_bits(const uint8_t* frame)
{
    const uint8_t mark = crc8(frame, 9) ^ frame[9];
    const size_t length = get_number(frame + 4, 2);
    if (mark == counts_bytes && length > most_bytes_in_bits)
        return 8 * length;
    if (mark == 0 || (mark == high_efficiency_mode && (frame[0] & may_be_efficient) != 0))
        return length;
    return std::nullopt;
}

std::optional<header> read_header(const uint8_t* frame, size_t size)
{
    const std::optional<size_t> bits = size < header_bytes ? std::nullopt : data_bits(frame);
    if (!bits || *bits > 8 * (size - header_bytes))
        return std::nullopt;
    const uint8_t mark = crc8(frame, 9) ^ frame[9];
    const size_t start = get_number(frame + 7, 2), units = mark == counts_bytes ? 1 : 8;
    header fields = { kind_of(frame), (*bits + 7) / 8, std::nullopt };
    if (mark == high_efficiency_mode || *bits % 8 != 0 || (start != no_start && start % units != 0))
        fields.kind = std::nullopt;
    fields.content = content_of(fields.kind, frame[0]);
    if ((frame[0] & single_stream) == 0)
        fields.input_stream = frame[1];
    if (!fields.kind || *bits == 0)
        return fields;

    if (fields.kind == payload::transport_stream) {
        fields.packet_bytes = get_number(frame + 2, 2) / 8;
        fields.deletes_nulls = (frame[0] & null_deletion_flag) != 0;
    } else {
        fields.container_version = 1 + (frame[6] - first_sync) / 2;
    }
    const size_t overhead = fields.kind == payload::transport_stream ? 0 : container_overhead;
    if (start != no_start)
        fields.first_start = start / units;
    if (overhead + fields.first_start.value_or(0) > fields.data_bytes)
        return std::nullopt;
    return fields;
}

void write_container(const container& fields, size_t payload_bytes, uint8_t* data_field)
{
    put_number(fields.stream, fields.stream_bytes(), data_field);
    put_number(fields.sequence, fields.sequence_bytes(), data_field + fields.stream_bytes());
    if (fields.version == 1) {
        put_number(fields.offset, 6, data_field + 8);
        data_field[14] = fields.last ? 1 : 0;
    } else {
        put_number(fields.offset % last_flag + (fields.last ? last_flag : 0), 6, data_field + 9);
    }
    const size_t covered = container_header_bytes + payload_bytes;
    put_number(crc32(data_field, covered), 4, data_field + covered);
}

container read_container(int version, const uint8_t* data_field)
{
    container fields = { version };
    fields.stream = get_number(data_field, fields.stream_bytes());
    fields.sequence = static_cast<uint32_t>(
        get_number(data_field + fields.stream_bytes(), fields.sequence_bytes()));
    if (version == 1) {
        fields.offset = get_number(data_field + 8, 6);
        fields.last = (data_field[14] & 1) != 0;
    } else {
        fields.offset = get_number(data_field + 9, 6) % last_flag;
        fields.last = get_number(data_field + 9, 6) >= last_flag;
    }
    return fields;
}

bool is_intact(const uint8_t* frame, size_t size)
{
    const auto fields = read_header(frame, size);
    if (!fields || !fields->kind || fields->kind == payload::transport_stream ||
        fields->data_bytes == 0)
        return fields.has_value();
    const uint8_t* const data = frame + header_bytes;
    const size_t count = fields->data_bytes;
    return crc32(data, count - 4) == get_number(data + count - 4, 4);
}

} // namespace gr::apskshape::baseband
