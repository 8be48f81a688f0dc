#include "deframer.h"

namespace gr::apskshape
{

std::optional<segment> deframer::parse(const uint8_t* frame, size_t size, bool after_loss)
{
    const auto header = baseband::read_header(frame, size);
    if (!header || !header->kind || header->data_bytes == 0)
        return std::nullopt;
    segment out;
    out.kind = *header->kind;
    const bool transport = out.kind == payload::transport_stream;
    if (d_kind != out.kind || (transport && after_loss))
        d_aligned = false;
    d_kind = out.kind;
    if (transport)
        parse_transport(*header, frame + baseband::header_bytes, out);
    else
        parse_container(*header, frame + baseband::header_bytes, out);
    return out;
}

void deframer::parse_transport(const baseband::header& header, const uint8_t* data, segment& out)
{
    constexpr size_t packet = transport_packet_bytes;
    const size_t count = header.data_bytes, start = header.first_start.value_or(count);
    if (d_aligned) {
        // The frames carry no number. The packet that spans them must have its length and its CRC.
        const size_t owed = (packet - d_partial.size()) % packet;
        d_partial.insert(d_partial.end(), data, data + std::min(owed, count));
        d_aligned = start == std::min(owed, count) &&
                    (d_partial.empty() || start == count ||
                     baseband::crc8(&d_partial[1], packet - 1) == data[start]);
        out.frames_missing = d_aligned ? 0 : 1;
    }
    if (!d_aligned)
        d_partial.clear();
    d_aligned |= header.first_start.has_value();

    d_partial.insert(d_partial.end(), data + start, data + count);
    const auto rest = d_partial.end() - static_cast<ptrdiff_t>(d_partial.size() % packet);
    out.data.assign(d_partial.begin(), rest);
    d_partial.erase(d_partial.begin(), rest);
    for (size_t i = 0; i < out.data.size(); i += packet)
        out.data[i] = baseband::transport_sync;
}

void deframer::parse_container(const baseband::header& header, const uint8_t* field, segment& out)
{
    const baseband::container fields = baseband::read_container(field);
    const uint8_t* const data = field + baseband::container_header_bytes;
    const uint8_t* const end = data + header.data_bytes - baseband::container_overhead;
    const bool same_stream = d_previous && d_previous->stream == fields.stream &&
                             d_previous->offset <= fields.offset && !d_previous->last &&
                             d_previous->sequence != fields.sequence;
    out.frames_missing = fields.sequence - (same_stream ? d_previous->sequence + 1 : 0);
    out.stream = fields.stream;
    out.offset = fields.offset;
    out.last = fields.last;
    d_previous = fields;
    if (out.kind == payload::bytes)
        return out.data.assign(data, end);

    if (d_aligned && same_stream && out.frames_missing == 0) {
        d_partial.insert(d_partial.end(), data, end);
    } else {
        d_aligned = header.first_start.has_value();
        d_partial.assign(header.first_start ? data + *header.first_start : end, end);
    }
    split_pdus(out);
}

void deframer::split_pdus(segment& out)
{
    constexpr ptrdiff_t prefix = baseband::pdu_length_bytes;
    auto next = d_partial.begin();
    while (d_partial.end() - next >= prefix) {
        const auto length = static_cast<ptrdiff_t>(baseband::get_number(&*next, prefix));
        if (static_cast<size_t>(length) > max_pdu_bytes) {
            d_aligned = false;
            return;
        }
        if (d_partial.end() - next < prefix + length)
            break;
        out.pdus.emplace_back(next + prefix, next + prefix + length);
        next += prefix + length;
    }
    d_partial.erase(d_partial.begin(), next);
}

} // namespace gr::apskshape
