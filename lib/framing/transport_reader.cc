#include "transport_reader.h"
#include <algorithm>
#include <iterator>

namespace gr::apskshape
{
namespace
{

// ISO/IEC 13818-1, 2.4.3.3: PID 0x1FFF, with a payload of no meaning.
constexpr uint8_t null_header[] = { baseband::transport_sync, 0x1f, 0xff, 0x10 };

void append_null_packets(size_t count, std::vector<uint8_t>& out)
{
    while (count-- > 0) {
        out.insert(out.end(), std::begin(null_header), std::end(null_header));
        out.resize(out.size() + transport_packet_bytes - sizeof(null_header), 0xff);
    }
}

//! \param body  a packet, from the byte after its sync byte
bool is_null(const uint8_t* body)
{
    return (body[0] & null_header[1]) == null_header[1] && body[1] == null_header[2];
}

} // namespace

transport_reader::field transport_reader::examine(const baseband::header& header,
                                                  const uint8_t* data) const
{
    return { header, data, layout_of(header, data, d_layout) };
}

bool transport_reader::is_alike(const field& frame) const
{
    return frame.header.input_stream == d_last.input_stream && frame.layout == d_layout &&
           frame.header.packet_bytes == d_last.packet_bytes &&
           frame.header.deletes_nulls == d_last.deletes_nulls;
}

transport_reader::join transport_reader::join_of(const field& frame) const
{
    if (!d_aligned)
        return join::unchecked;
    const size_t packet = d_last.packet_bytes, count = frame.header.data_bytes;
    const size_t owed = (packet - d_partial.size()) % packet;
    if (frame.start() != std::min(owed, count))
        return join::none;
    if (frame.start() == count)
        return join::unchecked;
    if (d_partial.empty())
        return d_last_crc.value_or(frame.data[0]) == frame.data[0] ? join::likely : join::none;
    std::vector<uint8_t> joined = d_partial;
    joined.insert(joined.end(), frame.data, frame.data + owed + 1);
    if (baseband::crc8(&joined[1], packet) != 0)
        return join::bad_crc;
    return is_null(&joined[1]) || count % packet == 0 ? join::likely : join::certain;
}

// A transmission ends on a whole packet, in a frame of odd length. The next starts with a CRC of 0.
bool transport_reader::starts_afresh(const field& frame) const
{
    return d_aligned && d_partial.empty() && d_lengths[0] != d_lengths[1] && frame.start() == 0 &&
           frame.data[0] == 0;
}

bool transport_reader::is_out_of_turn(const field& frame, const frame_gap& gap) const
{
    const join fit = join_of(frame);
    const bool breaks = fit == join::none || fit == join::bad_crc;
    if (!is_alike(frame) || starts_afresh(frame) || !(breaks || gap.jumps()))
        return false;
    // Frames of null packets alone are alike in any case.
    const size_t first = frame.start() + (frame.layout == packet_layout::standard ? 1 : 0);
    for (size_t at = first; at + 1 < frame.header.data_bytes; at += frame.header.packet_bytes)
        if (!is_null(frame.data + at) && (frame.data[at] | frame.data[at + 1]) != 0)
            return true;
    return false;
}

size_t transport_reader::count_missing(const field& frame, const frame_gap& gap, segment& out)
{
    const join fit = join_of(frame);
    const bool fresh = starts_afresh(frame), holds = fit >= join::likely;
    // What failed between the two may be another stream's, or samples that came twice.
    const bool is_plain = gap.lost + gap.unread + gap.absent == 0 && !gap.jumps();
    out.follows =
        holds && (is_plain || d_last.input_stream || (fit == join::certain && gap.jumps()));
    if (out.follows)
        return 0;
    size_t missed = gap.unread + (fresh && gap.stray_symbols == 0 ? 0 : gap.unseen());
    if (missed + gap.lost == 0 && !fresh &&
        (fit == join::none || (fit == join::bad_crc && gap.jumps())))
        missed = 1;
    if (fresh && !holds)
        d_lengths = {}; // the lengths of one transmission say nothing of where the next ends
    out.frames_missing = static_cast<uint32_t>(missed + gap.lost);
    return missed;
}

//! \param body  a packet without its first byte, and then its CRC if that has come
void transport_reader::deliver(const uint8_t* body, bool has_crc, segment& out) const
{
    const size_t packet = d_last.packet_bytes;
    if (has_crc && baseband::crc8(body, packet) != 0) {
        ++out.bad_packets;
        return;
    }
    if (d_last.deletes_nulls)
        append_null_packets(body[packet - 2], out.data);
    out.data.push_back(baseband::transport_sync);
    out.data.insert(out.data.end(), body, body + transport_packet_bytes - 1);
}

// A packet that ends with the frame cannot wait for its CRC, as a transmission's last has none.
void transport_reader::deliver_partial(segment& out)
{
    const size_t packet = d_last.packet_bytes, whole = d_partial.size() / packet * packet;
    for (size_t i = 0; i < whole; i += packet)
        deliver(&d_partial[i + 1], i + packet < d_partial.size(), out);
    if (whole > 0)
        d_last_crc = baseband::crc8(&d_partial[whole - packet + 1], packet - 1);
    d_partial.erase(d_partial.begin(), d_partial.begin() + static_cast<ptrdiff_t>(whole));
}

size_t transport_reader::read(const field& frame, const frame_gap& gap, segment& out)
{
    const uint8_t* const data = frame.data;
    const size_t count = frame.header.data_bytes;
    const bool alike = is_alike(frame);
    size_t missed = 0;
    if (alike && d_lengths[0] != 0) {
        missed = count_missing(frame, gap, out);
    } else if (!d_partial.empty()) { // another transmission has cut this one short
        out.frames_missing = 1;
        missed = gap.lost == 0 ? 1 : 0;
    }
    d_last = frame.header;
    d_layout = frame.layout;
    d_lengths = { count, alike ? d_lengths[0] : 0 };
    out.data.reserve(count + transport_packet_bytes);

    if (frame.layout == packet_layout::crc_after) {
        d_partial.clear();
        d_aligned = false;
        const size_t packets = count_whole_packets(frame.header, data);
        for (size_t i = 0; i < packets; ++i)
            deliver(data + i * d_last.packet_bytes, true, out);
        return missed;
    }
    if (alike && d_aligned && out.frames_missing == 0) {
        d_partial.insert(d_partial.end(), data, data + count);
    } else {
        d_partial.assign(data + frame.start(), data + count);
        d_aligned = frame.header.first_start.has_value();
        d_last_crc.reset();
    }
    deliver_partial(out);
    return missed;
}

} // namespace gr::apskshape
