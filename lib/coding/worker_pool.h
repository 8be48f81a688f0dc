#pragma once

#include <condition_variable>
#include <deque>
#include <future>
#include <mutex>
#include <thread>
#include <vector>

namespace gr::apskshape
{

//! Threads that start tasks in the order given. A task learns which worker runs it.
class worker_pool
{
public:
    using task = std::packaged_task<void(size_t worker)>;

    explicit worker_pool(size_t workers);
    //! Waits for the running tasks, and drops those not begun.
    ~worker_pool();

    std::future<void> submit(task work);

private:
    void serve(size_t worker);
    void stop();

    std::mutex d_mutex;
    std::condition_variable d_changed;
    std::deque<task> d_tasks;
    bool d_stopping = false;
    std::vector<std::thread> d_threads;
};

} // namespace gr::apskshape
