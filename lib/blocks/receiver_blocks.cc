#include "link_blocks.h"
#include "packet_block.h"
#include "payload_ports.h"
#include "sample_block.h"
#include "sample_times.h"
#include "status_port.h"
#include <algorithm>

namespace gr::apskshape
{
namespace
{

//! How long a block waits inside one call, during which the scheduler cannot stop it.
constexpr std::chrono::milliseconds patience(20);

class receiver_input final : public sample_block<uint8_t>
{
public:
    receiver_input(std::shared_ptr<receiver> core, std::shared_ptr<sample_times> times)
        : gr::block("receiver_input", one(sizeof(symbol)), one(1)), d_core(std::move(core)),
          d_times(std::move(times))
    {
    }

    bool start() override
    {
        d_times->take_back(std::exchange(d_noted, 0)); // a restart empties GNU Radio's buffers
        return sample_block::start();
    }

private:
    size_t take(const symbol* samples, size_t count) override
    {
        if (const char* const warning = d_core->queue().new_warning())
            d_logger->warn("{}", warning);
        // GNU Radio notices that its reader has ended only once an output is full.
        if (has_no_reader())
            quit();
        // The tags are noted first, as a frame can come out before `push` returns.
        std::vector<gr::tag_t> tags;
        get_tags_in_window(tags, 0, d_noted, std::max(count, d_noted));
        const size_t fresh = count - std::min(count, d_noted);
        d_times->add(std::move(tags), nitems_read(0) + d_noted, fresh);
        const size_t taken = d_core->push({ samples, count }, patience);
        d_noted = d_noted + fresh - taken;
        return taken;
    }

    // After a call with no output, GNU Radio waits until the reader is outside its own call. The
    // reader waits for frames in there, which would hold this block up for seconds. So pass it a
    // byte that means nothing, unless it has stalled and the buffer is filling.
    void made_nothing() override
    {
        constexpr int least_space = 16;
        const auto link = detail()->output(0);
        const gr::thread::scoped_lock lock(*link->mutex());
        if (link->space_available() > least_space)
            emit(1);
    }

    bool has_no_reader() const
    {
        const auto link = detail()->output(0);
        const gr::thread::scoped_lock lock(*link->mutex());
        return link->done();
    }

    bool flush(input_state input) override
    {
        const bool done = d_core->flush(input, patience);
        if (done && input == input_state::ended)
            d_times->end_adding();
        return done;
    }

    std::shared_ptr<receiver> d_core;
    std::shared_ptr<sample_times> d_times;
    size_t d_noted = 0; //!< samples whose tags have been noted, but which were not taken yet
};

class receiver_output final : public gr::block
{
public:
    receiver_output(std::shared_ptr<receiver> core, std::function<void(segment)> on_segment,
                    std::shared_ptr<sample_times> times, double sps)
        : gr::block("receiver_output", gr::io_signature::make(1, 1, 1),
                    gr::io_signature::makev(1, 2, { 1, sizeof(symbol) })),
          d_core(std::move(core)), d_times(std::move(times)), d_sps(sps),
          d_payload(*this, std::move(on_segment)), d_status(*this, nullptr)
    {
    }

    void forecast(int /*noutput_items*/, gr_vector_int& required) override { required[0] = 0; }

    int general_work(int room, gr_vector_int& available, gr_vector_const_void_star& /*inputs*/,
                     gr_vector_void_star& outputs) override
    {
        consume_each(available[0]);
        if (d_bytes.empty() && d_symbols.empty()) {
            if (std::exchange(d_failed, false) || (has_ended(*this) && d_core->queue().empty()))
                return WORK_DONE;
            if (auto next = d_core->pull(patience))
                pass_on(*next, outputs.size() > 1);
        }
        produce(0, d_bytes.give(*this, 0, room, outputs[0]));
        if (outputs.size() > 1)
            produce(1, d_symbols.give(*this, 1, room, outputs[1]));
        return WORK_CALLED_PRODUCE;
    }

private:
    void pass_on(reception& next, bool with_symbols)
    {
        if (next.what == found_frame::kind::end) {
            d_times->end_asking();
            return d_payload.restart();
        }
        d_status.publish(next.status);
        if (!next.warning.empty())
            d_logger->warn("{}", next.warning);
        if (with_symbols && next.symbols.mode)
            d_keys.add_symbols(d_symbols, next.symbols);
        if (next.payload) {
            const pmt::pmt_t about = metadata(next.status, next.header);
            d_failed = !d_payload.deliver(std::move(*next.payload), d_bytes, about);
        }
    }

    pmt::pmt_t metadata(const link_status& status, const frame_header& header)
    {
        pmt::pmt_t about = pmt::make_dict();
        const auto add = [&](const char* key, const pmt::pmt_t& value) {
            if (!pmt::is_null(value))
                about = pmt::dict_add(about, pmt::mp(key), value);
        };
        add("rx_time", d_times->time_of(header.time * d_sps));
        add("cfo_cycles_per_symbol", pmt::from_double(status.cfo_cycles_per_symbol));
        add("snr_db", pmt::from_double(status.snr_db));
        add("mode", pmt::mp(status.mode));
        return about;
    }

    const packet_keys d_keys;
    std::shared_ptr<receiver> d_core;
    std::shared_ptr<sample_times> d_times;
    double d_sps;
    payload_ports d_payload;
    status_port d_status;
    output_queue<uint8_t> d_bytes;
    output_queue<symbol> d_symbols;
    bool d_failed = false;
};

} // namespace

std::pair<gr::block_sptr, gr::block_sptr>
make_receiver_blocks(const std::shared_ptr<receiver>& core, std::function<void(segment)> on_segment,
                     double sps, double sample_rate)
{
    const auto times = std::make_shared<sample_times>(sample_rate);
    return { gnuradio::make_block_sptr<receiver_input>(core, times),
             gnuradio::make_block_sptr<receiver_output>(core, std::move(on_segment), times, sps) };
}

} // namespace gr::apskshape
