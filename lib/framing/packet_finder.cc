#include "packet_finder.h"
#include "baseband.h"
#include <algorithm>

namespace gr::apskshape
{
namespace
{

constexpr size_t packet = transport_packet_bytes, stamp_bytes = 4;
constexpr std::array<size_t, 4> strides = { packet, packet + stamp_bytes, 204, 208 };
//! Random bytes show a run of this many sync bytes about once in 10^11.
constexpr size_t run_packets = 5;
constexpr size_t window = (run_packets + 1) * strides.back();

} // namespace

void packet_finder::add(const uint8_t* bytes, size_t count)
{
    d_bytes.erase(d_bytes.begin(), d_bytes.begin() + static_cast<ptrdiff_t>(d_position));
    d_position = 0;
    d_bytes.insert(d_bytes.end(), bytes, bytes + count);
}

bool packet_finder::has_run(size_t start, size_t stride, input_state input) const
{
    size_t syncs = 0;
    for (size_t at = start; syncs < run_packets && at < d_bytes.size(); at += stride, ++syncs)
        if (d_bytes[at] != baseband::transport_sync)
            return false;
    if (syncs == run_packets)
        return true;
    // A shorter run must be all that there is, from a packet's first byte to another's last.
    const size_t before = stride == packet + stamp_bytes ? stamp_bytes : 0;
    return input != input_state::flowing && d_skipped == d_skipped_at_lock &&
           start == d_position + before &&
           (left() % stride == 0 || (input == input_state::ended && syncs > 1));
}

//! How like ISO/IEC 13818-1, 2.4.3.2 the headers of a run are.
int packet_finder::plausibility(size_t start, size_t stride) const
{
    int score = 0;
    for (size_t i = 0, at = start; i < run_packets && at + 3 < d_bytes.size(); ++i, at += stride) {
        const uint8_t* const header = &d_bytes[at];
        const bool error_flag = (header[1] & 0x80) != 0, has_content = (header[3] & 0x30) != 0;
        score += !error_flag && has_content ? 1 : 0;
        score += i > 0 && ((header[3] - *(header + 3 - stride)) & 15) == 1 ? 1 : 0; // the counter
    }
    return score;
}

bool packet_finder::lock(input_state input)
{
    for (; left() >= (input == input_state::flowing ? window : packet); ++d_position, ++d_skipped) {
        // A time stamp, a PID or the payload can hold 0x47 in packet after packet too. So once one
        // run is found, weigh every run that starts within a packet of it.
        const auto runs_from = [&](size_t stride) {
            return has_run(d_position, stride, input) ||
                   has_run(d_position + stamp_bytes, stride, input);
        };
        if (std::none_of(strides.begin(), strides.end(), runs_from)) {
            if (input == input_state::paused && left() < window)
                return false;
            continue;
        }
        int best = -1;
        for (const size_t stride : strides) {
            const size_t usual = stride == packet + stamp_bytes ? stamp_bytes : 0;
            for (size_t ahead = 0; ahead < stride; ++ahead) {
                if (!has_run(d_position + ahead, stride, input))
                    continue;
                const int score =
                    2 * plausibility(d_position + ahead, stride) + (ahead == usual ? 1 : 0);
                if (score > best) {
                    best = score;
                    d_stride = stride;
                    d_spacing = ahead;
                }
            }
        }
        d_skipped +=
            d_spacing - (d_stride == packet + stamp_bytes ? std::min(d_spacing, stamp_bytes) : 0);
        return true;
    }
    return false;
}

const uint8_t* packet_finder::next(input_state input)
{
    while (d_stride != 0 || lock(input)) {
        const size_t start = d_position + d_spacing, following = start + d_stride;
        const bool confirmable = following < d_bytes.size();
        if (start + packet > d_bytes.size() || (!confirmable && input == input_state::flowing))
            break;
        if (d_bytes[start] == baseband::transport_sync &&
            (!confirmable || d_bytes[following] == baseband::transport_sync)) {
            d_position = start + packet;
            d_spacing = d_stride - packet;
            d_skipped_at_lock = d_skipped;
            return &d_bytes[start];
        }
        if (!confirmable && input == input_state::paused)
            return nullptr;
        d_position = start + 1;
        ++d_skipped;
        d_stride = 0;
    }
    if (input == input_state::ended) {
        d_skipped += left() - (d_stride != 0 ? std::min(left(), d_spacing) : 0);
        d_skipped_at_lock = d_skipped;
        d_position = d_bytes.size();
        d_stride = 0;
    }
    return nullptr;
}

} // namespace gr::apskshape
