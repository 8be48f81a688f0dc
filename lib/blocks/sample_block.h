#pragma once

#include "framing/input_state.h"
#include "queue_block.h"
#include <chrono>
#include <thread>

namespace gr::apskshape
{

//! A block that takes a radio's samples, and notices when they pause.
template <class Out>
class sample_block : public queue_block<symbol, Out>
{
protected:
    // The relative rate sizes the input's buffer. A radio must not overflow while the block meets
    // a new mode, so ask for a million samples.
    sample_block() { this->set_relative_rate(1, 1 << 19); }

    //! Returns how many samples it took.
    virtual size_t take(const symbol* samples, size_t count) = 0;
    //! The input has paused or ended. It is called until it returns true.
    virtual bool flush(input_state input) = 0;

private:
    using clock = std::chrono::steady_clock;

    size_t feed(const symbol* samples, size_t count) final
    {
        count = take(samples, count);
        d_flushed = false;
        d_last_input = clock::now();
        return count;
    }

    bool finish() final { return flush(input_state::ended); }
    bool busy() const final { return !d_flushed; }

    void idle() final
    {
        constexpr std::chrono::milliseconds pause(20);
        if (clock::now() - d_last_input >= pause)
            d_flushed = flush(input_state::paused);
        else
            std::this_thread::sleep_for(std::chrono::microseconds(200));
    }

    bool d_flushed = true;
    clock::time_point d_last_input;
};

} // namespace gr::apskshape
