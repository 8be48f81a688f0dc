#include "state_relay.h"

namespace gr::apskshape
{

channel_state state_relay::ticket::state() const
{
    try {
        return d_source.valid() ? d_source.get() : channel_state();
    } catch (const std::future_error&) { // that frame ended in an error
        return {};
    }
}

state_relay::ticket state_relay::next(const found_frame& frame)
{
    constexpr size_t frames_a_state = 16, frames_a_survey = 64;
    if (!frame.continues)
        *this = {};
    ticket result;
    result.d_due = d_frames % frames_a_survey == 0;
    if (d_frames++ % frames_a_state == 0) {
        result.d_result = std::make_shared<std::promise<channel_state>>();
        d_earlier = d_latest;
        d_latest = result.d_result->get_future().share();
        result.d_source = d_earlier;
    } else {
        result.d_source = d_earlier.valid() ? d_earlier : d_latest;
    }
    return result;
}

} // namespace gr::apskshape
