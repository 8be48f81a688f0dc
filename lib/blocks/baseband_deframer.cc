#include "framing/deframer.h"
#include "packet_block.h"
#include "payload_ports.h"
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
                           std::function<void(segment)> on_segment, std::optional<int> stream)
        : gr::block("baseband_deframer", one(1), one(1)), d_core({ stream }),
          d_status(*this, status), d_payload(*this, std::move(on_segment))
    {
    }

private:
    void take(packet<uint8_t>& frame) override
    {
        std::optional<segment> part;
        bool counted = false;
        d_core.skip(frame.gap(d_keys));
        const link_status status = d_status.update([&](link_status& counts) {
            const uint64_t before = deframer::own_counts(counts);
            part = d_core.parse(frame.items.data(), frame.items.size(), counts).second;
            counted = deframer::own_counts(counts) != before;
        });
        if (const std::string warning = d_core.streams().new_warning(); !warning.empty())
            d_logger->warn("{}", warning);
        if (counted)
            d_status.publish(status);
        if (part && !d_payload.deliver(std::move(*part), output()))
            quit();
    }

    bool finish() override
    {
        d_status.update([&](link_status& counts) { d_core.restart(counts); });
        d_payload.restart();
        return true;
    }

    deframer d_core;
    status_port d_status;
    payload_ports d_payload;
};

} // namespace

baseband_deframer::sptr baseband_deframer::make(const status_board::sptr& status,
                                                std::function<void(segment)> on_segment,
                                                std::optional<int> stream)
{
    return gnuradio::make_block_sptr<baseband_deframer_impl>(status, std::move(on_segment), stream);
}

} // namespace gr::apskshape
