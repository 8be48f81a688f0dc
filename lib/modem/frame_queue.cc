#include "frame_queue.h"
#include "coding/checks.h"
#include <algorithm>
#include <utility>

namespace gr::apskshape
{
namespace
{

constexpr size_t calm_backlog = 8, full_backlog = 32; // frames a thread
//! Times a backlog above, it limits the queue's samples: to 32 or 128 MB as floats. It binds only
//! when a frame has many.
constexpr size_t most_samples = size_t{ 1 } << 19;
//! A limit that failed frames of the usual kind would waste all that was spent on them.
constexpr double fewest_iterations = 20, fewest_over_usual = 1.75;

} // namespace

frame_queue::frame_queue(int threads, bool live, int max_iterations, status_board::sptr status)
    : d_threads(checked_threads(threads)), d_live(live),
      d_max_iterations(checked_iterations(max_iterations)), d_status(std::move(status)),
      d_pool(d_threads)
{
}

void frame_queue::set_max_iterations(int max_iterations)
{
    d_max_iterations = checked_iterations(max_iterations);
}

bool frame_queue::is_full(size_t frames_a_thread) const
{
    return d_entries.size() >= frames_a_thread * d_threads ||
           (d_samples >= frames_a_thread * most_samples && d_undecoded > d_threads);
}

bool frame_queue::wait_for_room(milliseconds patience)
{
    const auto has_room = [this] { return d_live || !is_full(calm_backlog); };
    std::unique_lock lock(d_mutex);
    return has_room() || (patience.count() > 0 && d_changed.wait_for(lock, patience, has_room));
}

void frame_queue::wait_for_batch(milliseconds patience)
{
    std::unique_lock lock(d_mutex);
    d_changed.wait_for(lock, patience,
                       [this] { return 2 * d_undecoded <= calm_backlog * d_threads; });
}

bool frame_queue::put(frame_outcome outcome, work task)
{
    const size_t samples = outcome.samples.size() + outcome.symbols.items.size();
    std::unique_lock lock(d_mutex);
    if (is_full(full_backlog) && outcome.what != found_frame::kind::end) {
        d_dropped += outcome.gap;
        if (task) {
            ++d_dropped.lost;
            d_overloads |= 2 * d_undecoded >= d_entries.size() ? slow_cpu : slow_output;
            d_status->update([](link_status& status) { ++status.dropped_frames; });
        }
        return false;
    }
    outcome.gap += std::exchange(d_dropped, {});
    entry& place = d_entries.emplace_back(entry{ std::move(outcome), samples, !task, nullptr });
    if (!task) {
        d_changed.notify_all();
        return true;
    }
    ++d_undecoded;
    d_samples += samples;
    lock.unlock();
    d_pool.submit(worker_pool::task([this, &place, task = std::move(task)](size_t worker) mutable {
        run(place, std::exchange(task, nullptr), worker);
    }));
    return true;
}

int frame_queue::iteration_limit()
{
    const int limit = d_max_iterations;
    const std::lock_guard lock(d_mutex);
    const size_t backlog = std::clamp(d_undecoded / d_threads, calm_backlog, full_backlog);
    const auto room = static_cast<int>(full_backlog - backlog);
    const double fewest = std::max(fewest_iterations, fewest_over_usual * d_usual_iterations);
    return std::max(std::min(limit, static_cast<int>(fewest)),
                    limit * room / static_cast<int>(full_backlog - calm_backlog));
}

void frame_queue::run(entry& place, const work& task, size_t worker)
{
    const int full_limit = d_max_iterations, limit = iteration_limit();
    place.outcome.hurried = d_live && limit < full_limit;
    try {
        task(place.outcome, worker, limit);
    } catch (...) {
        place.error = std::current_exception();
    }
    place.outcome.samples = {};
    const std::lock_guard lock(d_mutex);
    place.complete = true;
    if (const decoded_frame& decoded = place.outcome.decoded; d_live && decoded.bytes)
        d_usual_iterations += (decoded.iterations - d_usual_iterations) / 16;
    --d_undecoded;
    d_samples -= place.samples;
    d_overloads |= place.outcome.hurried ? slow_cpu : 0;
    d_changed.notify_all();
}

std::optional<frame_outcome> frame_queue::take(milliseconds patience)
{
    const auto ready = [this] { return !d_entries.empty() && d_entries.front().complete; };
    std::unique_lock lock(d_mutex);
    if (!ready() && (patience.count() == 0 || !d_changed.wait_for(lock, patience, ready)))
        return std::nullopt;
    entry oldest = std::move(d_entries.front());
    d_entries.pop_front();
    d_changed.notify_all();
    if (oldest.error)
        std::rethrow_exception(oldest.error);
    return std::move(oldest.outcome);
}

bool frame_queue::empty() const
{
    const std::lock_guard lock(d_mutex);
    return d_entries.empty();
}

const char* frame_queue::new_warning()
{
    const std::lock_guard lock(d_mutex);
    const unsigned fresh = d_overloads & ~d_warned;
    if (fresh == 0)
        return nullptr;
    d_warned |= (fresh & slow_cpu) != 0 ? slow_cpu : slow_output;
    return (fresh & slow_cpu) != 0
               ? "the CPU is behind the source, so iterations are cut and frames may be dropped; "
                 "add threads or lower the symbol rate"
               : "the receiver's output is not read fast enough, so frames are dropped; look at "
                 "what comes after it";
}

} // namespace gr::apskshape
