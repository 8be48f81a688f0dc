#include "deframer.h"
#include <algorithm>
#include <utility>

namespace gr::apskshape
{
namespace
{

constexpr size_t most_streams = 64;
constexpr ptrdiff_t prefix = baseband::pdu_length_bytes;

//! The frames between two of one stream. A repeat, which may be cut otherwise, shows none.
uint32_t frames_between(const baseband::container& last, uint64_t end,
                        const baseband::container& next)
{
    const uint64_t modulus = uint64_t{ 1 } << 8 * next.sequence_bytes();
    const uint64_t skipped = (uint64_t{ next.sequence } - last.sequence - 1) % modulus;
    // Each frame has a byte at least, and a number that has gone back belongs to a repeat.
    const bool fits = next.offset >= end + skipped && skipped < modulus / 2;
    return fits && !last.last ? static_cast<uint32_t>(skipped) : 0;
}

} // namespace

deframer::deframer(const deframer_options& options)
    : d_whole_frames(options.whole_frames), d_selector(options.stream, options.whole_frames)
{
}

void deframer::restart()
{
    deframer fresh({ std::nullopt, d_whole_frames });
    fresh.d_selector = std::move(d_selector);
    *this = std::move(fresh);
}

void deframer::skip(frame_gap gap)
{
    d_transport_gap += gap;
    d_lost += gap.lost;
    d_unclaimed += gap.lost;
}

std::optional<segment> deframer::parse(const uint8_t* frame, size_t size, link_status& counts)
{
    const auto header = baseband::read_header(frame, size);
    if (header && header->data_bytes > 0 && !d_selector.takes(*header))
        return std::nullopt;
    if (!header || (!header->kind && !d_whole_frames && header->data_bytes > 0)) {
        ++counts.foreign_frames;
        ++d_transport_gap.unread;
        return std::nullopt;
    }
    if (header->data_bytes == 0)
        return std::nullopt;
    segment out;
    out.kind = header->kind && !d_whole_frames ? *header->kind : payload::baseband_frames;
    const uint8_t* const field = frame + baseband::header_bytes;
    if (d_whole_frames) {
        const frame_gap gap = std::exchange(d_transport_gap, {});
        counts.missed_frames += std::exchange(d_started, true) ? gap.absent : 0;
        out.data.assign(frame, field + header->data_bytes);
        return out;
    }
    counts.missed_frames +=
        out.kind == payload::transport_stream
            ? d_transport.read(*header, field, std::exchange(d_transport_gap, {}), out)
            : read_container(*header, field, out);
    if (out.frames_missing > 0)
        d_selector.count_break(*header);
    return out;
}

//! A stream that is new starts where it is joined.
deframer::stream& deframer::stream_of(payload kind, const baseband::container& fields)
{
    const auto known = std::find_if(d_streams.begin(), d_streams.end(), [&](const stream& each) {
        return each.kind == kind && each.last_frame.version == fields.version &&
               each.last_frame.stream == fields.stream;
    });
    if (known != d_streams.end())
        d_streams.splice(d_streams.begin(), d_streams, known);
    else
        d_streams.push_front({ kind, fields, fields.offset, d_lost, false, {} });
    if (d_streams.size() > most_streams)
        d_streams.pop_back();
    return d_streams.front();
}

//! Returns how many missing frames had not been counted as lost.
size_t deframer::read_container(const baseband::header& header, const uint8_t* field, segment& out)
{
    const auto fields = baseband::read_container(header.container_version, field);
    const uint8_t* const data = field + baseband::container_header_bytes;
    const uint8_t* end = data + header.data_bytes - baseband::container_overhead;
    constexpr ptrdiff_t digest_bytes = sizeof(sha256_digest);
    if (out.kind == payload::bytes && fields.version >= 2 && fields.last &&
        end - data >= digest_bytes) {
        end -= digest_bytes;
        std::copy_n(end, digest_bytes, out.digest.emplace().begin());
    }
    stream& from = stream_of(out.kind, fields);
    out.frames_missing = frames_between(from.last_frame, from.end, fields);
    out.container = fields.version;
    out.stream = fields.stream;
    out.offset = fields.offset;
    out.last = fields.last;
    from.aligned = from.aligned && fields.offset == from.end;
    if (out.kind == payload::bytes)
        out.data.assign(data, end);
    else
        read_pdus(from, header, data, end, out);

    const uint64_t claimed =
        std::min({ uint64_t{ out.frames_missing }, d_lost - from.lost_before, d_unclaimed });
    d_unclaimed -= claimed;
    from.last_frame = fields;
    from.end = fields.offset + (end - data);
    from.lost_before = d_lost;
    return out.frames_missing - claimed;
}

void deframer::read_pdus(stream& from, const baseband::header& header, const uint8_t* data,
                         const uint8_t* end, segment& out)
{
    std::vector<uint8_t>& bytes = from.partial;
    const uint8_t* const start = header.first_start ? data + *header.first_start : end;
    const auto length_at = [](const uint8_t* place) {
        return static_cast<ptrdiff_t>(baseband::get_number(place, prefix));
    };
    // The PDU that spans frames must end just where this frame says that the next one starts.
    if (from.aligned) {
        bytes.insert(bytes.end(), data, start);
        const auto size = static_cast<ptrdiff_t>(bytes.size());
        const ptrdiff_t owed = size < prefix ? size : prefix + length_at(bytes.data()) - size;
        from.aligned = header.first_start ? owed == 0 : owed >= 0;
    }
    if (!from.aligned)
        bytes.clear();
    from.aligned = from.aligned || header.first_start;
    bytes.insert(bytes.end(), start, end);

    auto next = bytes.begin();
    while (bytes.end() - next >= prefix) {
        const ptrdiff_t length = length_at(&*next);
        if (static_cast<size_t>(length) > max_pdu_bytes) {
            from.aligned = false;
            return;
        }
        if (bytes.end() - next < prefix + length)
            break;
        out.pdus.emplace_back(next + prefix, next + prefix + length);
        next += prefix + length;
    }
    bytes.erase(bytes.begin(), next);
}

} // namespace gr::apskshape
