#include "coding/checks.h"
#include "coding/receiver.h"
#include "coding/worker_pool.h"
#include "framing/outer_code.h"
#include "packet_block.h"
#include "status_port.h"
#include <gnuradio/apskshape/modem_blocks.h>
#include <atomic>

namespace gr::apskshape
{
namespace
{

// Backlogs, in frames a thread. From a live source, the iteration limit falls from the first to
// the second, and frames beyond that are dropped. Otherwise the source waits at the first.
constexpr size_t calm_backlog = 8, full_backlog = 32;
constexpr int fewest_iterations = 20;

struct frame_decoder {
    explicit frame_decoder(const air_mode& mode)
        : inner(receiver::make(*mode.coding(), {})), outer(mode), bits(mode.coding()->k())
    {
    }

    std::unique_ptr<receiver> inner;
    outer_code outer;
    std::vector<uint8_t> bits;
};

struct job {
    mode_table::entry mode;
    std::vector<symbol> data;
    std::optional<float> n0;
    size_t erased = 0, dropped_before = 0;

    std::future<void> done;
    int iterations = 0;
    bool hurried = false;
    std::optional<std::vector<uint8_t>> frame;
};

class physical_decoder_impl final : public physical_decoder, public packet_block<symbol, uint8_t>
{
public:
    physical_decoder_impl(mode_table::sptr modes, int max_iterations, size_t threads, bool live,
                          const status_board::sptr& status)
        : gr::block("physical_decoder", one(sizeof(symbol)), one(1)), d_modes(std::move(modes)),
          d_max_iterations(checked_iterations(max_iterations)), d_live(live),
          d_status(*this, status), d_decoders(threads), d_pool(threads)
    {
        require(d_modes != nullptr, "the physical decoder needs a table of modes");
        set_relative_rate(1, 1 << 16); // sizes the input's buffer for several frames
    }

    void set_max_iterations(int limit) override { d_max_iterations = checked_iterations(limit); }

private:
    size_t backlog() const { return d_backlog / d_decoders.size(); }

    size_t feed(const symbol* items, size_t count) override
    {
        const bool full = !d_live && backlog() >= calm_backlog;
        collect(full ? std::chrono::milliseconds(50) : std::chrono::milliseconds(0));
        return full ? 0 : packet_block::feed(items, count);
    }

    bool busy() const override { return !d_jobs.empty(); }
    void idle() override { collect(std::chrono::milliseconds(1)); }

    bool finish() override
    {
        idle();
        return d_jobs.empty();
    }

    void take(packet<symbol>& frame) override
    {
        const auto mode = d_modes->find(static_cast<int>(frame.count(d_keys.mode_id, 255)));
        if (!mode || frame.items.size() != static_cast<size_t>(mode->coding()->symbols()))
            return d_status.publish(d_status.update([](link_status& s) { ++s.foreign_frames; }));
        if (backlog() >= full_backlog) {
            ++d_dropped;
            warn_of_overload();
            return d_status.publish(d_status.update([](link_status& s) { ++s.dropped_frames; }));
        }

        job& work = d_jobs.emplace_back();
        work.mode = mode;
        work.data = std::move(frame.items);
        work.erased = frame.count(d_keys.erased, work.data.size());
        work.dropped_before = std::exchange(d_dropped, 0);
        if (const double n0 = frame.number(d_keys.n0).value_or(0); n0 > 1e-9 && n0 < 1e9)
            work.n0 = static_cast<float>(n0);
        ++d_backlog;
        work.done = d_pool.submit(
            worker_pool::task([this, &work](size_t worker) { decode(work, worker); }));
    }

    void decode(job& work, size_t worker)
    {
        const int full_limit = d_max_iterations;
        const auto room =
            static_cast<int>(full_backlog - std::clamp(backlog(), calm_backlog, full_backlog));
        const int limit =
            std::max(std::min(full_limit, fewest_iterations),
                     full_limit * room / static_cast<int>(full_backlog - calm_backlog));
        frame_decoder& decoder =
            d_decoders[worker].try_emplace(work.mode->id(), *work.mode).first->second;
        work.iterations = decoder.inner
                              ->decode(work.data.data(), work.n0, limit, decoder.bits.data(),
                                       nullptr, work.erased)
                              .iterations;
        work.hurried = limit < full_limit;
        work.frame = decoder.outer.decode(decoder.bits.data());
    }

    //! Passes on the finished frames in order, after waiting up to `patience` for the first.
    void collect(std::chrono::milliseconds patience)
    {
        for (; !d_jobs.empty(); d_jobs.pop_front(), --d_backlog, patience = {}) {
            job& work = d_jobs.front();
            if (work.done.wait_for(patience) != std::future_status::ready)
                return;
            work.done.get();
            if (work.hurried)
                warn_of_overload();
            d_lost += work.dropped_before + (work.frame ? 0 : 1);
            d_status.publish(d_status.update([&](link_status& s) {
                s.iterations = work.iterations;
                s.hurried_frames += work.hurried ? 1 : 0;
                ++(work.frame ? s.good_frames : s.failed_frames);
            }));
            if (!work.frame)
                continue;
            tag(d_keys.length, pmt::from_long(static_cast<long>(work.frame->size())));
            tag(d_keys.mode_id, pmt::from_long(work.mode->id()));
            tag(d_keys.frames_lost, pmt::from_long(static_cast<long>(std::exchange(d_lost, 0))));
            emit(*work.frame);
        }
    }

    void warn_of_overload()
    {
        if (!std::exchange(d_warned, true))
            d_logger->warn("the CPU is behind the source, so iterations are cut and frames may be "
                           "dropped; add threads or lower the symbol rate");
    }

    mode_table::sptr d_modes;
    std::atomic<int> d_max_iterations;
    bool d_live, d_warned = false;
    status_port d_status;
    std::deque<job> d_jobs;
    std::atomic<size_t> d_backlog = 0; // d_jobs.size(), for the workers
    size_t d_dropped = 0, d_lost = 0;
    std::vector<std::map<int, frame_decoder>> d_decoders;
    worker_pool d_pool; // last, so that its threads end first
};

} // namespace

physical_decoder::sptr physical_decoder::make(const mode_table::sptr& modes, int max_iterations,
                                              int threads, bool live,
                                              const status_board::sptr& status)
{
    return gnuradio::make_block_sptr<physical_decoder_impl>(modes, max_iterations,
                                                            checked_threads(threads), live, status);
}

} // namespace gr::apskshape
