#include "scout.h"
#include <algorithm>

namespace gr::apskshape
{

std::vector<sighting> sight_frames(frame_finder& finder, sample_span samples)
{
    std::vector<sighting> frames;
    for (size_t at = 0; at < samples.count; at += frame_finder::samples_at_a_time) {
        const size_t count = std::min(samples.count - at, frame_finder::samples_at_a_time);
        finder.append(samples.part(at, count));
        const bool is_last = at + count == samples.count;
        while (const auto found = finder.next(is_last ? input_state::ended : input_state::flowing)) {
            if (found->what == found_frame::kind::silence || found->header.tentative)
                continue;
            frames.push_back({ found->header, found->length });
            if (found->cut_short) { // no other header is inside it, and it may be long
                finder.restart();
                break;
            }
        }
    }
    return frames;
}

} // namespace gr::apskshape
