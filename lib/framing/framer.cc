#include "framer.h"
#include <algorithm>

namespace gr::apskshape
{

void framer::add(const uint8_t* bytes, size_t count)
{
    if (d_taken > waiting()) {
        d_waiting.erase(d_waiting.begin(), d_waiting.begin() + static_cast<ptrdiff_t>(d_taken));
        d_taken = 0;
    }
    if (d_kind == payload::transport_stream)
        return add_transport_bytes(bytes, count);
    if (d_kind == payload::pdus) {
        mark_start();
        d_waiting.resize(d_waiting.size() + baseband::pdu_length_bytes);
        baseband::put_number(count, baseband::pdu_length_bytes,
                             &*(d_waiting.end() - baseband::pdu_length_bytes));
    }
    d_waiting.insert(d_waiting.end(), bytes, bytes + count);
}

void framer::add_transport_bytes(const uint8_t* bytes, size_t count)
{
    for (const uint8_t* const end = bytes + count; bytes != end;) {
        if (d_packet.empty()) {
            const uint8_t* const sync = std::find(bytes, end, baseband::transport_sync);
            d_skipped += sync - bytes;
            bytes = sync;
        }
        const size_t part = std::min<size_t>(end - bytes, transport_packet_bytes - d_packet.size());
        d_packet.insert(d_packet.end(), bytes, bytes + part);
        bytes += part;
        if (d_packet.size() == transport_packet_bytes) {
            d_packet[0] = d_packet_crc;
            d_packet_crc = baseband::crc8(&d_packet[1], transport_packet_bytes - 1);
            mark_start();
            d_waiting.insert(d_waiting.end(), d_packet.begin(), d_packet.end());
            d_packet.clear();
        }
    }
}

size_t framer::capacity(const air_mode& mode) const
{
    return mode.payload_bytes() +
           (d_kind == payload::transport_stream ? baseband::container_overhead : 0);
}

std::vector<uint8_t> framer::next_frame(const air_mode& mode, bool ended)
{
    const size_t count = std::min(waiting(), capacity(mode));
    const bool contained = d_kind != payload::transport_stream;
    baseband::header header = { d_kind,
                                count + (contained ? baseband::container_overhead : 0),
                                {} };
    for (; !d_starts.empty() && d_starts.front() < d_container.offset + count; d_starts.pop_front())
        header.first_start = header.first_start.value_or(d_starts.front() - d_container.offset);

    std::vector<uint8_t> frame(mode.baseband_bytes());
    uint8_t* const field = &frame[baseband::header_bytes];
    uint8_t* const data = field + (contained ? baseband::container_header_bytes : 0);
    baseband::write_header(header, d_rolloff, frame.data());
    std::copy_n(d_waiting.data() + d_taken, count, data);
    d_taken += count;
    d_container.last = ended && waiting() == 0;
    if (contained) {
        // From the content, so that the same input always makes the same waveform.
        if (d_container.offset == 0)
            d_container.stream = baseband::crc32(data, count) + mode.id();
        baseband::write_container(d_container, count, field);
    }

    ++d_container.sequence;
    d_container.offset += count;
    if (d_container.last) {
        d_container = {};
        d_skipped += d_packet.size();
        d_packet.clear();
    }
    return frame;
}

std::vector<uint8_t> framer::idle_frame(const air_mode& mode) const
{
    std::vector<uint8_t> frame(mode.baseband_bytes());
    baseband::write_header({ d_kind, 0, {} }, d_rolloff, frame.data());
    return frame;
}

} // namespace gr::apskshape
