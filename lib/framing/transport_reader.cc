#include "transport_reader.h"
#include <algorithm>

namespace gr::apskshape
{
namespace
{

void append_null_packets(size_t count, std::vector<uint8_t>& out)
{
    // ISO/IEC 13818-1, 2.4.3.3: PID 0x1FFF, with a payload of no meaning.
    constexpr uint8_t header[] = { baseband::transport_sync, 0x1f, 0xff, 0x10 };
    while (count-- > 0) {
        out.insert(out.end(), std::begin(header), std::end(header));
        out.resize(out.size() + transport_packet_bytes - sizeof(header), 0xff);
    }
}

} // namespace

bool transport_reader::follows(size_t start, const uint8_t* data, size_t count) const
{
    const size_t packet = d_last.packet_bytes;
    const size_t owed = (packet - d_partial.size()) % packet;
    if (start != std::min(owed, count))
        return false;
    if (start == count)
        return true;
    if (d_partial.empty())
        return d_last_crc.value_or(data[0]) == data[0];
    std::vector<uint8_t> joined = d_partial;
    joined.insert(joined.end(), data, data + owed);
    return baseband::crc8(&joined[1], packet - 1) == data[start];
}

// A transmission ends on a whole packet, in a frame of odd length. The next starts with a CRC of 0.
bool transport_reader::starts_afresh(size_t start, const uint8_t* data) const
{
    return d_partial.empty() && d_lengths[0] != d_lengths[1] && start == 0 && data[0] == 0;
}

size_t transport_reader::count_missing(size_t start, const uint8_t* data, size_t count,
                                       frame_gap gap, segment& out)
{
    const bool fresh = d_aligned && starts_afresh(start, data);
    const bool broken = d_aligned && !follows(start, data, count);
    // With no packet's start in the frame, there is no CRC to bear the join out.
    if (d_last.input_stream && d_aligned && !broken && start < count)
        return 0;
    size_t missed = gap.unread + (fresh ? 0 : gap.absent);
    if (missed + gap.lost == 0 && broken && !fresh)
        missed = 1;
    if (broken && fresh)
        d_lengths = {}; // the lengths of one transmission say nothing of where the next ends
    out.frames_missing = static_cast<uint32_t>(missed + gap.lost);
    return missed;
}

void transport_reader::deliver(segment& out)
{
    const size_t packet = d_last.packet_bytes, whole = d_partial.size() / packet * packet;
    out.data.reserve(whole);
    for (size_t i = 0; i < whole; i += packet) {
        const uint8_t* const bytes = &d_partial[i];
        if (d_last.deletes_nulls)
            append_null_packets(bytes[packet - 1], out.data);
        out.data.push_back(baseband::transport_sync);
        out.data.insert(out.data.end(), bytes + 1, bytes + transport_packet_bytes);
    }
    if (whole > 0)
        d_last_crc = baseband::crc8(&d_partial[whole - packet + 1], packet - 1);
    d_partial.erase(d_partial.begin(), d_partial.begin() + static_cast<ptrdiff_t>(whole));
}

size_t transport_reader::read(const baseband::header& header, const uint8_t* data, frame_gap gap,
                              segment& out)
{
    const size_t count = header.data_bytes, start = header.first_start.value_or(count);
    const bool alike = header.input_stream == d_last.input_stream &&
                       header.packet_bytes == d_last.packet_bytes &&
                       header.deletes_nulls == d_last.deletes_nulls;
    size_t missed = 0;
    if (alike && d_lengths[0] != 0) {
        missed = count_missing(start, data, count, gap, out);
    } else if (!d_partial.empty()) { // another transmission has cut this one short
        out.frames_missing = 1;
        missed = gap.lost == 0 ? 1 : 0;
    }
    d_last = header;
    d_lengths = { count, alike ? d_lengths[0] : 0 };

    if (alike && d_aligned && out.frames_missing == 0) {
        d_partial.insert(d_partial.end(), data, data + count);
    } else {
        d_partial.assign(data + start, data + count);
        d_aligned = header.first_start.has_value();
        d_last_crc.reset();
    }
    deliver(out);
    return missed;
}

} // namespace gr::apskshape
