#include "scout.h"
#include <algorithm>

namespace gr::apskshape
{

scout::scout(double sps, double rolloff, mode_table::sptr modes, std::optional<double> tune)
    : d_finder(sps, rolloff, std::move(modes), tune), d_input(checked_sps(sps), rolloff)
{
}

std::vector<sighting> scout::look(sample_span samples)
{
    std::vector<sighting> frames;
    for (size_t at = 0; at < samples.count; at += frame_finder::samples_at_a_time) {
        const size_t count = std::min(samples.count - at, frame_finder::samples_at_a_time);
        d_finder.append(samples.part(at, count));
        const bool is_last = at + count == samples.count;
        while (const auto found =
                   d_finder.next(is_last ? input_state::ended : input_state::flowing)) {
            if (found->what == found_frame::kind::silence || found->header.tentative)
                continue;
            frames.push_back({ found->header, found->length });
            if (found->cut_short) { // no other header is inside it, and it may be long
                d_finder.restart();
                break;
            }
        }
    }
    if (!frames.empty())
        d_last = frames.back();
    return frames;
}

std::optional<sighting> scout::look_again(sample_span samples, double time, double reach)
{
    if (!d_last)
        return std::nullopt;
    const sample_buffer buffer(samples, 0);
    d_input.attach(buffer);
    const auto header = read_next_header(d_input, d_last->header, time, reach);
    if (!header || header->tentative || !(header->id == d_last->header.id))
        return std::nullopt;
    d_last->header = *header;
    return d_last;
}

} // namespace gr::apskshape
