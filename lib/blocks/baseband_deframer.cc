#include "framing/deframer.h"
#include "packet_block.h"
#include "status_port.h"
#include <gnuradio/apskshape/modem_blocks.h>

namespace gr::apskshape
{
namespace
{

class baseband_deframer_impl final : public baseband_deframer, public packet_block<uint8_t, uint8_t>
{
public:
    baseband_deframer_impl(const status_board::sptr& status,
                           std::function<void(segment)> on_segment)
        : gr::block("baseband_deframer", one(1), one(1)), d_status(*this, status),
          d_on_segment(std::move(on_segment))
    {
        message_port_register_out(d_pdus);
    }

private:
    void take(packet<uint8_t>& frame) override
    {
        const size_t counted = frame.count(d_keys.frames_lost, UINT32_MAX);
        auto part = d_core.parse(frame.items.data(), frame.items.size(), counted > 0);
        if (!part) {
            const auto header = baseband::read_header(frame.items.data(), frame.items.size());
            if (!header || !header->kind)
                d_status.publish(d_status.update([](link_status& s) { ++s.foreign_frames; }));
            return;
        }
        if (part->frames_missing > counted)
            d_status.publish(d_status.update(
                [&](link_status& s) { s.missed_frames += part->frames_missing - counted; }));

        if (part->kind == payload::bytes && (part->offset == 0 || part->frames_missing > 0))
            tag(d_stream_offset, pmt::from_uint64(part->offset));
        emit(part->data);
        for (const auto& pdu : part->pdus)
            message_port_pub(d_pdus,
                             pmt::cons(pmt::make_dict(), pmt::init_u8vector(pdu.size(), pdu)));
        if (d_on_segment)
            d_on_segment(std::move(*part));
    }

    const pmt::pmt_t d_pdus = pmt::mp("pdus"), d_stream_offset = pmt::mp("stream_offset");
    deframer d_core;
    status_port d_status;
    std::function<void(segment)> d_on_segment;
};

} // namespace

baseband_deframer::sptr baseband_deframer::make(const status_board::sptr& status,
                                                std::function<void(segment)> on_segment)
{
    return gnuradio::make_block_sptr<baseband_deframer_impl>(status, std::move(on_segment));
}

} // namespace gr::apskshape
