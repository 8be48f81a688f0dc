#include "status_port.h"

namespace gr::apskshape
{
namespace
{
pmt::pmt_t to_pmt(bool value) { return pmt::from_bool(value); }
pmt::pmt_t to_pmt(int value) { return pmt::from_long(value); }
pmt::pmt_t to_pmt(uint64_t value) { return pmt::from_uint64(value); }
pmt::pmt_t to_pmt(double value) { return pmt::from_double(value); }
pmt::pmt_t to_pmt(const std::string& value) { return pmt::mp(value); }
} // namespace

void status_port::publish(const link_status& status)
{
    if (pmt::is_null(d_block.message_subscribers(d_name)))
        return;
    pmt::pmt_t message = pmt::make_dict();
    status.for_each([&](const char* name, const auto& value) {
        message = pmt::dict_add(message, pmt::mp(name), to_pmt(value));
    });
    d_block.message_port_pub(d_name, message);
}

} // namespace gr::apskshape
