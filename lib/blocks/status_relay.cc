#include "queue_block.h"
#include <gnuradio/apskshape/modem_blocks.h>

namespace gr::apskshape
{
namespace
{

class status_relay_impl final : public status_relay, public queue_block<uint8_t, uint8_t>
{
public:
    status_relay_impl() : gr::block("status_relay", one(1), one(1))
    {
        message_port_register_in(d_in);
        message_port_register_out(d_out);
        set_msg_handler(d_in,
                        [this](const pmt::pmt_t& status) { message_port_pub(d_out, status); });
    }

private:
    size_t feed(const uint8_t* /*bytes*/, size_t count) override { return count; }

    bool finish() override
    {
        while (const pmt::pmt_t status = delete_head_nowait(d_in))
            message_port_pub(d_out, status);
        return true;
    }

    const pmt::pmt_t d_in = pmt::mp("in"), d_out = pmt::mp("status");
};

} // namespace

status_relay::sptr status_relay::make() { return gnuradio::make_block_sptr<status_relay_impl>(); }

} // namespace gr::apskshape
