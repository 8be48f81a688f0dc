#include "link_blocks.h"
#include "packet_block.h"
#include "payload_ports.h"
#include "sample_block.h"
#include "status_port.h"

namespace gr::apskshape
{
namespace
{

//! How long a block waits inside one call, during which the scheduler cannot stop it.
constexpr std::chrono::milliseconds patience(20);

class receiver_input final : public sample_block<uint8_t>
{
public:
    explicit receiver_input(std::shared_ptr<receiver> core)
        : gr::block("receiver_input", one(sizeof(symbol)), one(1)), d_core(std::move(core))
    {
    }

private:
    size_t take(const symbol* samples, size_t count) override
    {
        if (const char* const warning = d_core->queue().new_warning())
            d_logger->warn("{}", warning);
        // GNU Radio notices that its reader has ended only once an output is full.
        if (has_no_reader())
            quit();
        return d_core->push(samples, count, patience);
    }

    bool has_no_reader() const
    {
        const auto link = detail()->output(0);
        const gr::thread::scoped_lock lock(*link->mutex());
        return link->done();
    }

    bool flush(input_state input) override { return d_core->flush(input, patience); }

    std::shared_ptr<receiver> d_core;
};

class receiver_output final : public gr::block
{
public:
    receiver_output(std::shared_ptr<receiver> core, std::function<void(segment)> on_segment)
        : gr::block("receiver_output", gr::io_signature::make(1, 1, 1),
                    gr::io_signature::makev(1, 2, { 1, sizeof(symbol) })),
          d_core(std::move(core)), d_payload(*this, std::move(on_segment)), d_status(*this, nullptr)
    {
    }

    void forecast(int /*noutput_items*/, gr_vector_int& required) override { required[0] = 0; }

    int general_work(int room, gr_vector_int& /*available*/, gr_vector_const_void_star& /*inputs*/,
                     gr_vector_void_star& outputs) override
    {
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
        if (next.ends_input)
            return d_payload.restart();
        d_status.publish(next.status);
        if (!next.warning.empty())
            d_logger->warn("{}", next.warning);
        if (with_symbols && next.symbols.mode)
            d_keys.add_symbols(d_symbols, next.symbols);
        if (next.payload)
            d_failed = !d_payload.deliver(std::move(*next.payload), d_bytes);
    }

    const packet_keys d_keys;
    std::shared_ptr<receiver> d_core;
    payload_ports d_payload;
    status_port d_status;
    output_queue<uint8_t> d_bytes;
    output_queue<symbol> d_symbols;
    bool d_failed = false;
};

} // namespace

gr::block_sptr make_receiver_input(const std::shared_ptr<receiver>& core)
{
    return gnuradio::make_block_sptr<receiver_input>(core);
}

gr::block_sptr make_receiver_output(const std::shared_ptr<receiver>& core,
                                    std::function<void(segment)> on_segment)
{
    return gnuradio::make_block_sptr<receiver_output>(core, std::move(on_segment));
}

} // namespace gr::apskshape
