#pragma once

#include "frame_estimate.h"
#include <future>

namespace gr::apskshape
{

/*!
 * Passes the channel's state from frame to frame, the same way for any number of threads.
 *
 * One frame in 16 leaves a state. The frames from one such to the next start from the state of the
 * one before, so that 16 can be decoded at once. The first 16 start from the first's.
 *
 * Such a frame is a survey, searched for every impairment, unless the channel has been plain and
 * the last such frame arrived. Then only one in four of them is.
 */
class state_relay
{
public:
    class ticket
    {
    public:
        bool leaves_state() const { return d_result != nullptr; }
        bool is_survey() const
        {
            return leaves_state() && (d_due || !state().plain || state().failed);
        }
        //! Waits for the earlier frame, which has always begun by now.
        channel_state state() const;
        //! If a frame that should call this never does, later frames start from nothing.
        void leave(channel_state state) const { d_result->set_value(std::move(state)); }

    private:
        friend class state_relay;

        bool d_due = false;

        std::shared_future<channel_state> d_source;
        std::shared_ptr<std::promise<channel_state>> d_result;
    };

    //! A frame that does not continue the last starts afresh, as the first does.
    ticket next(const found_frame& frame);

private:
    size_t d_frames = 0;
    std::shared_future<channel_state> d_earlier, d_latest;
};

} // namespace gr::apskshape
