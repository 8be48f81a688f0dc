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
    struct ticket {
        std::shared_future<channel_state> earlier;
        //! If it is not null, the frame should leave its state here.
        std::shared_ptr<std::promise<channel_state>> later;
        bool is_due; //!< for a survey, however plain the channel

        //! Waits for the earlier frame, which has always begun by now.
        frame_job job_for(const found_frame& frame) const;
    };

    //! A frame that does not continue the last starts afresh, as the first does.
    ticket next(const found_frame& frame);

private:
    size_t d_frames = 0;
    std::shared_future<channel_state> d_earlier, d_latest;
};

} // namespace gr::apskshape
