#include "payload_ports.h"

namespace gr::apskshape
{

payload_ports::payload_ports(gr::block& block, std::function<void(segment)> on_segment)
    : d_block(block), d_on_segment(std::move(on_segment))
{
    block.message_port_register_out(d_pdus);
}

bool payload_ports::deliver(segment part, output_queue<uint8_t>& bytes, const pmt::pmt_t& metadata)
{
    if (part.kind == payload::bytes && !part.data.empty()) {
        if (d_next != std::pair(part.stream, part.offset)) {
            bytes.tag(pmt::mp("stream_offset"), pmt::from_uint64(part.offset));
            bytes.tag(pmt::mp("stream_id"), pmt::from_uint64(part.stream));
        }
        d_next = { part.stream, part.offset + part.data.size() };
    }
    bytes.add(part.data);
    for (const auto& pdu : part.pdus)
        d_block.message_port_pub(d_pdus, pmt::cons(metadata, pmt::init_u8vector(pdu.size(), pdu)));
    try {
        if (d_on_segment)
            d_on_segment(std::move(part));
    } catch (const std::exception& error) {
        gr::logger(d_block.name())
            .error("on_segment failed, so the receiver stops: {}", error.what());
        return false;
    }
    return true;
}

} // namespace gr::apskshape
