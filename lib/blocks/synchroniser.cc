#include "modem/frame_worker.h"
#include "packet_block.h"
#include "sample_block.h"
#include "status_port.h"
#include <gnuradio/apskshape/modem_blocks.h>
#include <algorithm>

namespace gr::apskshape
{
namespace
{

class synchroniser_impl final : public synchroniser, public sample_block<symbol>
{
public:
    synchroniser_impl(double sps, double rolloff, const mode_table::sptr& modes,
                      const status_board::sptr& status, std::optional<double> tune)
        : gr::block("synchroniser", one(sizeof(symbol)), one(sizeof(symbol))),
          d_finder(sps, rolloff, modes, tune), d_worker(sps, rolloff), d_status(*this, status)
    {
        // A stock tagged-stream block needs a whole frame in its input's buffer.
        set_min_output_buffer(0, 1 << 18);
    }

    void set_tune(std::optional<double> tune) override { d_finder.set_tune(tune); }

private:
    size_t take(const symbol* samples, size_t count) override
    {
        count = std::min(count, frame_finder::samples_at_a_time);
        d_finder.append({ samples, count });
        flush(input_state::flowing);
        return count;
    }

    bool flush(input_state input) override
    {
        while (auto found = d_finder.next(input)) {
            if (found->what == found_frame::kind::end)
                break; // there is no frame to tag with its gap
            frame_outcome outcome(std::move(*found));
            d_gap += outcome.gap;
            if (outcome.mode) {
                d_worker.receive(outcome, d_states.next(outcome), 0, true);
                if (outcome.is_false_alarm())
                    continue;
                d_keys.tag_gap(output(), std::exchange(d_gap, {}));
                d_keys.add_symbols(output(), outcome.symbols);
            }
            const link_status status =
                d_status.update([&](link_status& s) { report_signal(outcome, s); });
            // The decoder publishes for the other frames.
            if (std::exchange(d_locked, status.locked) != status.locked || !outcome.mode)
                d_status.publish(status);
        }
        return true;
    }

    const packet_keys d_keys;
    frame_finder d_finder;
    frame_worker d_worker;
    state_relay d_states;
    status_port d_status;
    frame_gap d_gap;
    bool d_locked = false;
};

} // namespace

synchroniser::sptr synchroniser::make(double sps, double rolloff, const mode_table::sptr& modes,
                                      const status_board::sptr& status, std::optional<double> tune)
{
    return gnuradio::make_block_sptr<synchroniser_impl>(sps, rolloff, modes, status, tune);
}

} // namespace gr::apskshape
