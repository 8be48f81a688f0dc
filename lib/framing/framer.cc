#include "framer.h"
#include "coding/checks.h"
#include "dsp/pulse_filter.h"
#include <algorithm>
#include <random>
#include <utility>

namespace gr::apskshape
{
namespace
{
constexpr size_t most_waiting_bytes = size_t{ 64 } << 20;
} // namespace

framer::framer(const std::vector<mode_table::entry>& modes, const framer_options& options)
    : d_options(options), d_container{ options.container_version }
{
    checked_rolloff(options.rolloff);
    require(d_container.version >= 1 && d_container.version <= baseband::latest_container_version,
            "container is ", d_container.version, "; use 1 or 2");
    set_modes(modes);
}

void framer::set_modes(const std::vector<mode_table::entry>& modes)
{
    require(!modes.empty(), "the list of modes is empty; give at least one");
    std::for_each(modes.begin(), modes.end(), checked_mode<mode_table::entry>);
    const std::lock_guard lock(d_modes_mutex);
    const air_id first = (d_frames == 0 ? modes : d_modes).front()->identity();
    d_mode_varies = (d_mode_varies && d_frames > 0) ||
                    std::any_of(modes.begin(), modes.end(),
                                [&](const auto& mode) { return mode->identity() != first; });
    d_modes = modes;
}

// Byte streams and PDUs have always said that the mode may change, and their frames stay as
// released.
baseband::signalling framer::signalling(uint64_t frame_number) const
{
    return { d_options.rolloff, d_options.kind == payload::transport_stream && !d_mode_varies,
             frame_number };
}

mode_table::entry framer::next_mode()
{
    const std::lock_guard lock(d_modes_mutex);
    return d_modes[d_frames % d_modes.size()];
}

size_t framer::capacity(const air_mode& mode) const
{
    return mode.payload_bytes() +
           (d_options.kind == payload::transport_stream ? baseband::container_overhead : 0);
}

void framer::append(const uint8_t* bytes, size_t count)
{
    if (d_taken > waiting()) {
        d_waiting.erase(d_waiting.begin(), d_waiting.begin() + static_cast<ptrdiff_t>(d_taken));
        d_taken = 0;
    }
    d_waiting.insert(d_waiting.end(), bytes, bytes + count);
}

size_t framer::add(const uint8_t* bytes, size_t count)
{
    require(d_options.kind != payload::pdus, "this transmitter takes PDUs, not a stream");
    require(d_options.kind != payload::baseband_frames, "this transmitter takes whole frames");
    // A full frame waits for one more byte, so that the last frame can say that it is.
    const size_t wanted = capacity(*next_mode()) + 1;
    count = std::min(count, wanted - std::min(waiting(), wanted));
    d_closed = d_closed && count == 0;
    if (d_options.kind == payload::bytes) {
        append(bytes, count);
    } else {
        d_packets.add(bytes, count);
        take_packets(input_state::flowing);
    }
    return count;
}

void framer::set_queue_bytes(int bytes)
{
    require(bytes >= 0 && static_cast<size_t>(bytes) <= most_waiting_bytes, "queue_bytes is ",
            bytes, "; use 1 to ", most_waiting_bytes, ", or 0 for no limit of your own");
    d_queue_bytes = bytes > 0 ? static_cast<size_t>(bytes) : SIZE_MAX;
}

bool framer::add_pdu(const uint8_t* bytes, size_t count)
{
    require(d_options.kind == payload::pdus, "this transmitter takes a stream, not PDUs");
    require(count <= max_pdu_bytes, "it has ", count, " bytes, and the limit is ", max_pdu_bytes);
    if (is_full()) {
        ++d_dropped;
        return false;
    }
    require(waiting() <= most_waiting_bytes, "64 MiB of PDUs are waiting; send them more slowly");
    std::array<uint8_t, baseband::pdu_length_bytes> length{};
    baseband::put_number(count, length.size(), length.data());
    d_closed = false;
    mark_start();
    append(length.data(), length.size());
    append(bytes, count);
    return true;
}

void framer::add_frame(const uint8_t* bytes, size_t count)
{
    require(d_options.kind == payload::baseband_frames && waiting() == 0,
            "this transmitter cannot take a baseband frame now");
    const auto mode = next_mode();
    require(count <= mode->baseband_bytes(), "baseband frame ", d_frames + 1, " has ", count,
            " bytes, and one of ", mode->name(), " holds ", mode->baseband_bytes(),
            "; use a mode with more bits a frame");
    require(baseband::is_intact(bytes, count), "baseband frame ", d_frames + 1,
            " fails a CRC, or its lengths do not fit it, so no receiver would take it; check the "
            "program that made it");
    append(bytes, count);
}

std::vector<uint8_t> framer::given_frame(const air_mode& mode)
{
    std::vector<uint8_t> frame = std::exchange(d_waiting, {});
    require(frame.size() <= mode.baseband_bytes(), "the new mode cannot hold the waiting frame");
    frame.resize(mode.baseband_bytes());
    ++d_frames;
    d_needs_push = true;
    return frame;
}

// ETSI EN 302 307-1, 5.1.4: a packet's CRC takes the place of the next one's sync byte.
void framer::take_packets(input_state input)
{
    while (const uint8_t* const packet = d_packets.next(input)) {
        mark_start();
        append(&d_packet_crc, 1);
        append(packet + 1, transport_packet_bytes - 1);
        d_packet_crc = baseband::crc8(packet + 1, transport_packet_bytes - 1);
    }
    d_skipped = d_packets.skipped_bytes();
}

uint64_t framer::new_stream_id(const air_mode& mode, const uint8_t* first_bytes, size_t count)
{
    if (d_container.version == 1)
        return baseband::crc32(first_bytes, count) + mode.id();
    std::random_device entropy;
    const uint64_t drawn = uint64_t{ entropy() } << 32 | entropy();
    return std::exchange(d_options.stream_id, std::nullopt).value_or(drawn);
}

std::vector<uint8_t> framer::data_frame(const air_mode& mode, bool ended)
{
    const bool contained = d_options.kind != payload::transport_stream;
    const bool hashed = d_options.kind == payload::bytes && d_container.version >= 2;
    const size_t count = std::min(waiting(), capacity(mode));
    d_container.last = ended && waiting() + (hashed ? sizeof(sha256_digest) : 0) <= capacity(mode);

    std::vector<uint8_t> frame(mode.baseband_bytes());
    uint8_t* const field = &frame[baseband::header_bytes];
    uint8_t* const data = field + (contained ? baseband::container_header_bytes : 0);
    uint8_t* end = std::copy_n(d_waiting.data() + d_taken, count, data);
    d_taken += count;
    if (hashed)
        d_hash.add(data, count);
    if (hashed && d_container.last)
        end = std::copy_n(std::exchange(d_hash, {}).digest().data(), sizeof(sha256_digest), end);
    if (contained && d_container.offset == 0)
        d_container.stream = new_stream_id(mode, data, count);
    if (contained)
        baseband::write_container(d_container, end - data, field);

    baseband::header header = { d_options.kind,
                                end - data + (contained ? baseband::container_overhead : 0),
                                {},
                                d_container.version };
    for (; !d_starts.empty() && d_starts.front() < d_container.offset + count; d_starts.pop_front())
        header.first_start = header.first_start.value_or(d_starts.front() - d_container.offset);
    baseband::write_header(header, signalling(d_frames), frame.data());

    ++d_frames;
    ++d_container.sequence;
    d_container.offset += count;
    d_closed = d_container.last;
    d_needs_push = !d_closed;
    if (d_closed) {
        d_container = { d_container.version };
        d_packet_crc = 0;
    }
    return frame;
}

std::optional<baseband_frame> framer::next(input_state input)
{
    if (d_options.kind == payload::transport_stream)
        take_packets(input);
    const auto mode = next_mode();
    const bool paused = input == input_state::paused, ended = input == input_state::ended;
    if (d_options.kind == payload::baseband_frames) {
        if (waiting() > 0)
            return baseband_frame{ mode, given_frame(*mode) };
    } else if (waiting() > (paused ? 0 : capacity(*mode)) || (ended && !d_closed)) {
        return baseband_frame{ mode, data_frame(*mode, ended) };
    }
    if (!paused || !(std::exchange(d_needs_push, false) || d_options.fill))
        return std::nullopt;
    return empty_frame(mode, d_frames);
}

// It has full length, so that few fit in a buffer ahead of real data.
baseband_frame framer::empty_frame(const mode_table::entry& mode, uint64_t frame_number) const
{
    std::vector<uint8_t> empty(mode->baseband_bytes());
    baseband::write_header({ d_options.kind, 0, {}, d_container.version }, signalling(frame_number),
                           empty.data());
    return { mode, std::move(empty) };
}

std::optional<baseband_frame> framer::twin_of(const baseband_frame& frame) const
{
    if (frame.bytes != empty_frame(frame.mode, d_frames).bytes)
        return std::nullopt;
    baseband_frame twin = empty_frame(frame.mode, d_frames + 1);
    return twin.bytes == frame.bytes ? std::nullopt : std::optional(std::move(twin));
}

} // namespace gr::apskshape
