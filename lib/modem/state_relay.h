#pragma once

#include "sync/demodulator.h"
#include <future>

namespace gr::apskshape
{

/*!
 * Passes the channel's state from frame to frame, the same way for any number of threads.
 *
 * One frame in 16 is a survey: it is searched for every impairment, and leaves a state. The frames
 * from one survey to the next start from the state of the survey before, so that 16 can be decoded
 * at once. The first 16 start from the first's.
 */
class state_relay
{
public:
    class ticket
    {
    public:
        bool is_survey() const { return d_result != nullptr; }
        //! Waits for the earlier survey, which has always begun by now.
        channel_state state() const;
        //! For a survey. If it never gets here, later frames start from nothing.
        void leave(channel_state state) const { d_result->set_value(std::move(state)); }

    private:
        friend class state_relay;

        std::shared_future<channel_state> d_source;
        std::shared_ptr<std::promise<channel_state>> d_result;
    };

    ticket next();

private:
    size_t d_frames = 0;
    std::shared_future<channel_state> d_earlier, d_latest;
};

} // namespace gr::apskshape
