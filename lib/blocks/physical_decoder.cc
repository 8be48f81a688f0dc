#include "coding/require.h"
#include "modem/frame_queue.h"
#include "modem/frame_worker.h"
#include "packet_block.h"
#include "status_port.h"
#include <gnuradio/apskshape/modem_blocks.h>

namespace gr::apskshape
{
namespace
{

using std::chrono::milliseconds;

class physical_decoder_impl final : public physical_decoder, public packet_block<symbol, uint8_t>
{
public:
    physical_decoder_impl(mode_table::sptr modes, int max_iterations, int threads, bool live,
                          const status_board::sptr& status)
        : gr::block("physical_decoder", one(sizeof(symbol)), one(1)), d_modes(std::move(modes)),
          d_status(*this, status), d_queue(threads, live, max_iterations, d_status.board())
    {
        require(d_modes != nullptr, "the physical decoder needs a table of modes");
        d_decoders.resize(threads);
        set_relative_rate(1, 1 << 16); // sizes the input's buffer for several frames
    }

    void set_max_iterations(int limit) override { d_queue.set_max_iterations(limit); }

private:
    size_t feed(const symbol* items, size_t count) override
    {
        const bool room = d_queue.wait_for_room({});
        collect(milliseconds(room ? 0 : 50));
        return room ? packet_block::feed(items, count) : 0;
    }

    bool busy() const override { return !d_queue.empty(); }
    void idle() override { collect(milliseconds(1)); }

    bool finish() override
    {
        idle();
        return d_queue.empty();
    }

    void take(packet<symbol>& frame) override
    {
        frame_outcome start({});
        start.what = found_frame::kind::data;
        start.mode = frame.mode(d_keys, *d_modes);
        start.gap = frame.gap(d_keys);
        const size_t size = frame.items.size();
        if (!start.mode || size != static_cast<size_t>(start.mode->coding()->symbols())) {
            start.what = found_frame::kind::unknown_mode;
            ++start.gap.unread;
            d_queue.put(std::move(start), nullptr);
            return d_status.publish(d_status.update([](link_status& s) { ++s.foreign_frames; }));
        }
        start.symbols = symbols_of(frame, start.mode);
        start.cut_short = start.symbols.erased > 0;
        const auto decode = [this](frame_outcome& outcome, size_t worker, int limit) {
            outcome.decoded = d_decoders[worker].decode(outcome.symbols, limit);
        };
        if (!d_queue.put(std::move(start), decode))
            d_status.publish(d_status.board()->read());
    }

    //! Tags that do not fit the frame are left out.
    data_symbols symbols_of(packet<symbol>& frame, const mode_table::entry& mode) const
    {
        data_symbols out = { mode, std::move(frame.items), {}, 0, {}, {} };
        out.erased = frame.count(d_keys.erased, out.items.size());
        if (const double n0 = frame.number(d_keys.n0).value_or(0); n0 > 1e-9 && n0 < 1e9)
            out.n0 = static_cast<float>(n0);
        const pmt::pmt_t weights = frame.value(d_keys.weights), points = frame.value(d_keys.points);
        if (!pmt::is_f32vector(weights) || pmt::length(weights) != out.items.size() ||
            !pmt::is_c32vector(points) ||
            pmt::length(points) != mode->coding()->points().points().size())
            return out;
        out.weights = pmt::f32vector_elements(weights);
        out.points = pmt::c32vector_elements(points);
        for (float& weight : out.weights)
            weight = weight > 0 ? weight : 0;
        for (symbol& x : out.points)
            x = std::norm(x) < 100 ? x : 0;
        return out;
    }

    //! Passes on the finished frames, after waiting up to `patience` for the first.
    void collect(milliseconds patience)
    {
        while (const auto outcome = d_queue.take(std::exchange(patience, {}))) {
            d_gap += outcome->gap;
            if (outcome->what != found_frame::kind::data)
                continue;
            d_status.publish(
                d_status.update([&](link_status& s) { report_decoding(*outcome, s); }));
            if (const auto& bytes = outcome->decoded.bytes) {
                d_keys.tag_gap(output(), std::exchange(d_gap, {}));
                d_keys.add_frame(output(), *bytes, *outcome->mode);
            } else if (!outcome->cut_short) {
                ++d_gap.lost;
            }
        }
        if (const char* const warning = d_queue.new_warning())
            d_logger->warn("{}", warning);
    }

    mode_table::sptr d_modes;
    status_port d_status;
    frame_gap d_gap;
    std::deque<frame_worker> d_decoders;
    frame_queue d_queue; // last, so that its threads end first
};

} // namespace

physical_decoder::sptr physical_decoder::make(const mode_table::sptr& modes, int max_iterations,
                                              int threads, bool live,
                                              const status_board::sptr& status)
{
    return gnuradio::make_block_sptr<physical_decoder_impl>(modes, max_iterations, threads, live,
                                                            status);
}

} // namespace gr::apskshape
