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

void deframer::restart(link_status& counts)
{
    for (const stream& each : d_streams)
        counts.partial_pdus += each.partial.empty() ? 0 : 1;
    deframer fresh({ std::nullopt, d_whole_frames });
    fresh.d_selector = std::move(d_selector);
    *this = std::move(fresh);
}

uint64_t deframer::own_counts(const link_status& counts)
{
    return counts.missed_frames + counts.foreign_frames + counts.repeated_frames +
           counts.bad_packets + counts.partial_pdus;
}

void deframer::skip(frame_gap gap)
{
    d_gap += gap;
    d_transport_gap += gap;
    d_lost += gap.lost;
    d_unclaimed += gap.lost;
}

deframer::result deframer::unreadable(link_status& counts)
{
    ++counts.foreign_frames;
    skip({ 0, 1 });
    return { frame_fate::unknown_payload, std::nullopt };
}

deframer::result deframer::parse(const uint8_t* frame, size_t size, link_status& counts)
{
    const auto header = baseband::read_header(frame, size);
    if (!header)
        return unreadable(counts);
    if (header->data_bytes == 0)
        return { frame_fate::dummy, std::nullopt };
    if (!d_selector.takes(*header))
        return { frame_fate::other_stream, std::nullopt };
    if (!header->kind && !d_whole_frames)
        return unreadable(counts);

    result read = d_whole_frames ? read_whole(*header, frame, counts)
                  : header->kind == payload::transport_stream
                      ? read_transport(*header, frame, counts)
                      : read_container(*header, frame, counts);
    if (read.first == frame_fate::unknown_payload)
        return read;
    counts.repeated_frames += read.first == frame_fate::repeated ? 1 : 0;
    if (read.second && read.second->frames_missing + read.second->bad_packets > 0)
        d_selector.count_break(*header);
    d_started = true;
    d_gap = {};
    return read;
}

deframer::result deframer::read_whole(const baseband::header& header, const uint8_t* frame,
                                      link_status& counts)
{
    const size_t size = baseband::header_bytes + header.data_bytes;
    const uint64_t hash = frame_history::hash_of(frame, size);
    if (d_history.repeats(hash, d_gap.jumps()))
        return { frame_fate::repeated, std::nullopt };
    d_history.add(hash);
    counts.missed_frames += d_started ? d_gap.unseen() : 0;
    segment out;
    out.kind = payload::baseband_frames;
    out.data.assign(frame, frame + size);
    return { frame_fate::delivered, std::move(out) };
}

deframer::result deframer::read_transport(const baseband::header& header, const uint8_t* frame,
                                          link_status& counts)
{
    const auto field = d_transport.examine(header, frame + baseband::header_bytes);
    if (field.layout == packet_layout::unknown)
        return unreadable(counts);
    const frame_gap gap = std::exchange(d_transport_gap, {});
    const uint64_t hash = frame_history::hash_of(frame, baseband::header_bytes + header.data_bytes);
    if (d_history.repeats(hash, d_transport.is_out_of_turn(field, gap)))
        return { frame_fate::repeated, std::nullopt };
    d_history.add(hash);
    segment out;
    out.kind = payload::transport_stream;
    counts.missed_frames += d_transport.read(field, gap, out);
    counts.bad_packets += out.bad_packets;
    return { frame_fate::delivered, std::move(out) };
}

//! A stream that is new starts where it is joined.
deframer::stream& deframer::stream_of(payload kind, const baseband::container& fields,
                                      link_status& counts)
{
    const auto known = std::find_if(d_streams.begin(), d_streams.end(), [&](const stream& each) {
        return each.kind == kind && each.last_frame.version == fields.version &&
               each.last_frame.stream == fields.stream;
    });
    if (known != d_streams.end())
        return *known;
    if (d_streams.size() == most_streams) {
        counts.partial_pdus += d_streams.back().partial.empty() ? 0 : 1;
        d_streams.pop_back();
    }
    return d_streams.emplace_back(
        stream{ kind, fields, fields.offset, d_lost, false, {}, fields.offset == 0 });
}

/*!
 * A frame at offset 0 may also start a new pass, which a pipe's reader wants again if the last one
 * has ended or has holes. In version 1, PDUs that are sent again have the same number too.
 */
bool deframer::is_heard_twice(const stream& from, const baseband::container& fields, bool is_latest,
                              uint64_t hash) const
{
    const bool ended = from.end > 0 && from.last_frame.last;
    bool is_behind = fields.offset < from.end || ended;
    if (from.kind == payload::pdus && fields.version == 1)
        is_behind = is_behind && (fields.offset > 0 || d_gap.jumps());
    else if (from.kind == payload::bytes && fields.offset == 0)
        is_behind = is_behind && is_latest && from.whole;
    return is_behind && (fields.offset > 0 || !ended) && d_history.has(hash);
}

deframer::result deframer::read_container(const baseband::header& header, const uint8_t* frame,
                                          link_status& counts)
{
    const uint8_t* const field = frame + baseband::header_bytes;
    const auto fields = baseband::read_container(header.container_version, field);
    const uint8_t* const data = field + baseband::container_header_bytes;
    const uint8_t* end = data + header.data_bytes - baseband::container_overhead;
    segment out;
    out.kind = header.kind == payload::pdus ? payload::pdus : payload::bytes;
    constexpr ptrdiff_t digest_bytes = sizeof(sha256_digest);
    if (out.kind == payload::bytes && fields.version >= 2 && fields.last &&
        end - data >= digest_bytes) {
        end -= digest_bytes;
        std::copy_n(end, digest_bytes, out.digest.emplace().begin());
    }
    out.container = fields.version;
    out.stream = fields.stream;
    out.offset = fields.offset;
    out.last = fields.last;
    if (out.kind == payload::bytes)
        out.data.assign(data, end);

    stream& from = stream_of(out.kind, fields, counts);
    const uint64_t hash = frame_history::hash_of(field, header.data_bytes);
    out.repeated = is_heard_twice(from, fields, &from == &d_streams.front(), hash);
    if (out.repeated && out.kind == payload::pdus)
        return { frame_fate::repeated, std::nullopt };
    if (out.repeated)
        return { frame_fate::repeated, std::move(out) };
    d_history.add(hash);

    out.follows = fields.offset == from.end && fields.sequence != from.last_frame.sequence &&
                  !from.last_frame.last;
    out.frames_missing = frames_between(from.last_frame, from.end, fields);
    if (out.kind == payload::pdus)
        counts.partial_pdus += read_pdus(from, header, data, end, out);

    const uint64_t claimed =
        std::min({ uint64_t{ out.frames_missing }, d_lost - from.lost_before, d_unclaimed });
    d_unclaimed -= claimed;
    counts.missed_frames += out.frames_missing - claimed;
    // Between transmissions there are no numbers to show what stray signal was.
    if (d_started && !out.follows && out.frames_missing == 0 && d_gap.stray_symbols > 0)
        counts.missed_frames += d_gap.unseen();
    from.whole = fields.offset == 0 || (from.whole && out.follows);
    from.last_frame = fields;
    from.end = fields.offset + (end - data);
    from.lost_before = d_lost;
    const auto place = std::find_if(d_streams.begin(), d_streams.end(),
                                    [&](const stream& each) { return &each == &from; });
    d_streams.splice(d_streams.begin(), d_streams, place);
    return { frame_fate::delivered, std::move(out) };
}

//! Returns how many PDUs it has had to give up.
size_t deframer::read_pdus(stream& from, const baseband::header& header, const uint8_t* data,
                           const uint8_t* end, segment& out)
{
    std::vector<uint8_t>& bytes = from.partial;
    const uint8_t* const start = header.first_start ? data + *header.first_start : end;
    const auto length_at = [](const uint8_t* place) {
        return static_cast<ptrdiff_t>(baseband::get_number(place, prefix));
    };
    // The PDU that spans frames must end just where this frame says that the next one starts.
    const bool had_part = !bytes.empty();
    from.aligned = from.aligned && out.offset == from.end;
    if (from.aligned) {
        bytes.insert(bytes.end(), data, start);
        const auto size = static_cast<ptrdiff_t>(bytes.size());
        const ptrdiff_t owed = size < prefix ? size : prefix + length_at(bytes.data()) - size;
        from.aligned = header.first_start ? owed == 0 : owed >= 0;
    }
    size_t partial = 0;
    if (!from.aligned) {
        bytes.clear();
        // With no start in between, the parts on both sides of a gap may be of one PDU.
        partial = had_part || (start > data && !from.skipping) ? 1 : 0;
    }
    from.skipping = !from.aligned && !header.first_start && (from.skipping || partial > 0);
    from.aligned = from.aligned || header.first_start;
    bytes.insert(bytes.end(), start, end);

    auto next = bytes.begin();
    while (bytes.end() - next >= prefix) {
        const ptrdiff_t length = length_at(&*next);
        if (static_cast<size_t>(length) > max_pdu_bytes) {
            from.aligned = false;
            return partial;
        }
        if (bytes.end() - next < prefix + length)
            break;
        out.pdus.emplace_back(next + prefix, next + prefix + length);
        next += prefix + length;
    }
    bytes.erase(bytes.begin(), next);
    return partial;
}

} // namespace gr::apskshape
