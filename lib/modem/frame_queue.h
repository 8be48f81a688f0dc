#pragma once

#include "coding/worker_pool.h"
#include "frame_outcome.h"
#include <atomic>
#include <chrono>
#include <functional>

namespace gr::apskshape
{

/*!
 * Works on frames in parallel, gives their outcomes back in order, and bounds what is in flight.
 * One thread puts frames in, and one takes outcomes out.
 *
 * A source that can wait does so at 8 frames a thread. A live one never waits: from 8 undecoded
 * frames a thread the iteration limit falls, and at 32 frames a thread, decoded or not, new ones
 * are dropped.
 */
class frame_queue
{
public:
    using milliseconds = std::chrono::milliseconds;
    //! Completes the outcome, on a worker's thread.
    using work = std::function<void(frame_outcome& outcome, size_t worker, int max_iterations)>;

    frame_queue(int threads, bool live, int max_iterations, status_board::sptr status);

    size_t threads() const { return d_threads; }
    void set_max_iterations(int max_iterations);

    //! Whether `put` may be called. For a live source it is always so.
    bool wait_for_room(milliseconds patience);
    //! Until the workers are half way through a full queue. Frames cost less to serve in batches.
    void wait_for_batch(milliseconds patience);
    //! Returns false if the frame was dropped. The task is null if there is nothing to decode.
    bool put(frame_outcome outcome, work task);

    //! The oldest outcome, if it is complete within `patience`.
    std::optional<frame_outcome> take(milliseconds patience);
    bool empty() const;

    //! Why frames have been cut short or dropped. Each reason is given once; then it is null.
    const char* new_warning();

private:
    struct entry {
        frame_outcome outcome;
        size_t samples = 0;
        bool complete = false;
        std::exception_ptr error;
    };
    enum overload : uint8_t { slow_cpu = 1, slow_output = 2 };

    bool is_full(size_t frames_a_thread) const;
    int iteration_limit();
    void run(entry& place, const work& task, size_t worker);

    size_t d_threads;
    bool d_live;
    std::atomic<int> d_max_iterations;
    status_board::sptr d_status;

    mutable std::mutex d_mutex;
    std::condition_variable d_changed;
    std::deque<entry> d_entries;
    size_t d_undecoded = 0, d_samples = 0;
    double d_usual_iterations = 0; //!< of the latest good frames
    frame_gap d_dropped;
    unsigned d_overloads = 0, d_warned = 0;
    worker_pool d_pool; // last, so that its threads end first
};

} // namespace gr::apskshape
