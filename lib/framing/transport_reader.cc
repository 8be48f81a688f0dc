#include "transport_reader.h"
#include <algorithm>

namespace gr::apskshape
{
namespace
{
constexpr size_t packet = transport_packet_bytes;
} // namespace

bool transport_reader::follows(size_t start, const uint8_t* data, size_t count) const
{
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

size_t transport_reader::read(const baseband::header& header, const uint8_t* data, frame_gap gap,
                              segment& out)
{
    const size_t count = header.data_bytes, start = header.first_start.value_or(count);
    size_t missed = 0;
    if (d_lengths[0] != 0) {
        const bool fresh = d_aligned && starts_afresh(start, data);
        missed = gap.unread + (fresh ? 0 : gap.absent);
        const bool broken = d_aligned && !follows(start, data, count);
        if (missed + gap.lost == 0 && broken && !fresh)
            missed = 1;
        if (broken && fresh)
            d_lengths = {}; // the lengths of one transmission say nothing of where the next ends
        out.frames_missing = static_cast<uint32_t>(missed + gap.lost);
    }
    d_lengths = { count, d_lengths[0] };

    if (d_aligned && out.frames_missing == 0) {
        d_partial.insert(d_partial.end(), data, data + count);
    } else {
        d_partial.assign(data + start, data + count);
        d_aligned = header.first_start.has_value();
        d_last_crc.reset();
    }
    const auto rest = d_partial.end() - static_cast<ptrdiff_t>(d_partial.size() % packet);
    out.data.assign(d_partial.begin(), rest);
    d_partial.erase(d_partial.begin(), rest);
    if (!out.data.empty())
        d_last_crc = baseband::crc8(&out.data[out.data.size() - packet + 1], packet - 1);
    for (size_t i = 0; i < out.data.size(); i += packet)
        out.data[i] = baseband::transport_sync;
    return missed;
}

} // namespace gr::apskshape
