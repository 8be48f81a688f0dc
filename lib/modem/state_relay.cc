#include "state_relay.h"
#include <utility>

namespace gr::apskshape
{

frame_job state_relay::ticket::job_for(const found_frame& frame) const
{
    try {
        const channel_state state = earlier.valid() ? earlier.get() : channel_state();
        return { frame, state, later && (is_due || !state.plain || state.failed) };
    } catch (const std::future_error&) { // that frame ended in an error
        return { frame, {}, later != nullptr };
    }
}

state_relay::ticket state_relay::next(const found_frame& frame)
{
    constexpr size_t frames_a_state = 16, frames_a_survey = 64;
    if (!frame.continues)
        *this = {};
    const bool is_due = d_frames % frames_a_survey == 0;
    if (d_frames++ % frames_a_state != 0)
        return { d_earlier.valid() ? d_earlier : d_latest, nullptr, false };
    const auto later = std::make_shared<std::promise<channel_state>>();
    d_earlier = std::exchange(d_latest, later->get_future().share());
    return { d_earlier, later, is_due };
}

} // namespace gr::apskshape
