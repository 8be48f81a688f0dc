#include "coding/require.h"
#include "modem/frame_builder.h"
#include "packet_block.h"
#include <gnuradio/apskshape/modem_blocks.h>

namespace gr::apskshape
{
namespace
{

class physical_framer_impl final : public physical_framer, public packet_block<uint8_t, symbol>
{
public:
    physical_framer_impl(mode_table::sptr modes, int lead_in, std::optional<pilot_layout> pilots)
        : gr::block("physical_framer", one(1), one(sizeof(symbol))), d_modes(std::move(modes)),
          d_builder(lead_in, pilots)
    {
        require(d_modes != nullptr, "the physical framer needs a table of modes");
    }

private:
    void take(packet<uint8_t>& frame) override
    {
        const auto mode = frame.mode(d_keys, *d_modes);
        if (!frame_builder::is_empty(frame.items) &&
            (!mode || frame.items.size() != mode->baseband_bytes()))
            return d_logger->warn("dropped a frame whose mode is unknown or whose length does not "
                                  "fit it; give both framers the same modes");
        d_builder.build(mode, frame.items, output().items());
    }

    bool finish() override
    {
        d_builder.restart();
        return true;
    }

    mode_table::sptr d_modes;
    frame_builder d_builder;
};

} // namespace

physical_framer::sptr physical_framer::make(const mode_table::sptr& modes, int lead_in,
                                            std::optional<pilot_layout> pilots)
{
    return gnuradio::make_block_sptr<physical_framer_impl>(modes, lead_in, pilots);
}

} // namespace gr::apskshape
