#include "link_blocks.h"
#include "sending_block.h"

namespace gr::apskshape
{
namespace
{

//! The symbol itself, the value of a pair, or the entry "mode" of a dictionary. Or else it is nil.
pmt::pmt_t name_in(const pmt::pmt_t& message)
{
    if (!pmt::is_pair(message))
        return message;
    if (pmt::is_symbol(pmt::cdr(message)))
        return pmt::cdr(message);
    for (pmt::pmt_t rest = message; pmt::is_pair(rest); rest = pmt::cdr(rest))
        if (const pmt::pmt_t entry = pmt::car(rest);
            pmt::is_pair(entry) && pmt::eq(pmt::car(entry), pmt::mp("mode")))
            return pmt::cdr(entry);
    return pmt::PMT_NIL;
}

class transmitter_block final : public sending_block<symbol>
{
public:
    transmitter_block(std::shared_ptr<transmitter> core, mode_switch switch_to)
        : gr::block("modem_transmitter", input_for(core->input().options().kind),
                    one(sizeof(symbol))),
          sending_block(core->input().options().kind), d_core(std::move(core)),
          d_switch_to(std::move(switch_to))
    {
        message_port_register_in(pmt::mp("mode"));
        set_msg_handler(pmt::mp("mode"), [this](const pmt::pmt_t& message) { set_mode(message); });
        message_port_register_out(d_ready);
    }

    bool start() override
    {
        d_asked = false;
        return sending_block::start();
    }

private:
    framer& input() override { return d_core->input(); }
    bool heeds_pauses() override { return d_core->sends_bursts() || sending_block::heeds_pauses(); }

    bool send(input_state state) override
    {
        const bool was_on = d_core->is_on_air();
        std::vector<symbol>& samples = output().items();
        const size_t first = samples.size();
        const bool sent = d_core->next(state, samples);
        if (d_core->sends_bursts() && d_core->is_on_air() != was_on)
            output().tag_at(was_on ? samples.size() - 1 : first,
                            pmt::mp(was_on ? "tx_eob" : "tx_sob"), pmt::PMT_T);
        ask_for_more();
        return sent;
    }

    void took_pdu() override
    {
        d_asked = false;
        ask_for_more();
    }

    //! One request is open at a time, so a source that answers each never builds up a backlog.
    void ask_for_more()
    {
        if (!d_asked && input().runs_low()) {
            d_asked = true;
            message_port_pub(d_ready, pmt::PMT_T);
        }
    }

    void set_mode(const pmt::pmt_t& message)
    {
        const pmt::pmt_t name = name_in(message);
        try {
            const std::string refusal =
                pmt::is_symbol(name) ? d_switch_to(pmt::symbol_to_string(name))
                                     : "the message names none; send the name as a PMT symbol";
            if (!refusal.empty())
                d_logger->warn("the mode stays as it is: {}", refusal);
        } catch (const std::exception& error) {
            d_logger->warn("the mode stays as it is: {}", error.what());
        }
    }

    const pmt::pmt_t d_ready = pmt::mp("ready");
    std::shared_ptr<transmitter> d_core;
    mode_switch d_switch_to;
    bool d_asked = false;
};

} // namespace

gr::block_sptr make_transmitter_block(const std::shared_ptr<transmitter>& core,
                                      mode_switch switch_to)
{
    return gnuradio::make_block_sptr<transmitter_block>(core, std::move(switch_to));
}

} // namespace gr::apskshape
