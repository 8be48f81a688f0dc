#include "worker_pool.h"
#include <pthread.h>

namespace gr::apskshape
{

worker_pool::worker_pool(size_t workers)
{
    try {
        for (size_t worker = 0; worker < workers; ++worker)
            d_threads.emplace_back(&worker_pool::serve, this, worker);
    } catch (...) {
        stop();
        throw;
    }
}

worker_pool::~worker_pool() { stop(); }

void worker_pool::stop()
{
    {
        const std::lock_guard lock(d_mutex);
        d_stopping = true;
    }
    d_changed.notify_all();
    for (std::thread& thread : d_threads)
        thread.join();
}

std::future<void> worker_pool::submit(task work)
{
    auto done = work.get_future();
    {
        const std::lock_guard lock(d_mutex);
        d_tasks.push_back(std::move(work));
    }
    d_changed.notify_one();
    return done;
}

void worker_pool::serve(size_t worker)
{
    pthread_setname_np(pthread_self(), "apskshape-work"); // for top, perf and bench
    for (;;) {
        std::unique_lock lock(d_mutex);
        d_changed.wait(lock, [this] { return d_stopping || !d_tasks.empty(); });
        if (d_stopping)
            return;
        task work = std::move(d_tasks.front());
        d_tasks.pop_front();
        lock.unlock();
        work(worker);
    }
}

} // namespace gr::apskshape
