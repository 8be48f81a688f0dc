#include "coding/require.h"
#include "coding/transmitter.h"
#include "framing/baseband.h"
#include "framing/outer_code.h"
#include "framing/physical_layer.h"
#include "packet_block.h"
#include <gnuradio/apskshape/modem_blocks.h>

namespace gr::apskshape
{
namespace
{

struct frame_builder {
    explicit frame_builder(const air_mode& mode)
        : outer(mode), inner(mode.coding()), format(mode), bits(mode.coding()->k()),
          data(mode.coding()->symbols())
    {
    }

    void build(const uint8_t* baseband_frame, symbol* out)
    {
        outer.encode(baseband_frame, bits.data());
        inner.encode(bits.data(), data.data());
        format.assemble(data.data(), out);
    }

    outer_code outer;
    transmitter inner;
    physical::frame_format format;
    std::vector<uint8_t> bits;
    std::vector<symbol> data;
};

class physical_framer_impl final : public physical_framer, public packet_block<uint8_t, symbol>
{
public:
    physical_framer_impl(mode_table::sptr modes, int lead_in)
        : gr::block("physical_framer", one(1), one(sizeof(symbol))), d_modes(std::move(modes)),
          d_lead_in(lead_in)
    {
        require(d_modes != nullptr, "the physical framer needs a table of modes");
        require(lead_in >= 0 && lead_in <= 1000, "lead_in is ", lead_in, "; use 0 to 1000 frames");
    }

private:
    void take(packet<uint8_t>& frame) override
    {
        for (; d_lead_in > 0; --d_lead_in)
            emit(d_dummy);
        const auto header = baseband::read_header(frame.items.data(), frame.items.size());
        if (header && header->data_bytes == 0)
            return emit(d_dummy);
        const auto mode = d_modes->find(static_cast<int>(frame.count(d_keys.mode_id, 255)));
        if (!mode || frame.items.size() != mode->baseband_bytes())
            return d_logger->warn("dropped a frame whose mode is unknown or whose length does not "
                                  "fit it; give both framers the same modes");
        frame_builder& builder = d_builders.try_emplace(mode->id(), *mode).first->second;
        builder.build(frame.items.data(), emit(builder.format.length()));
    }

    mode_table::sptr d_modes;
    int d_lead_in;
    const std::vector<symbol> d_dummy = physical::dummy_frame();
    std::map<int, frame_builder> d_builders;
};

} // namespace

physical_framer::sptr physical_framer::make(const mode_table::sptr& modes, int lead_in)
{
    return gnuradio::make_block_sptr<physical_framer_impl>(modes, lead_in);
}

} // namespace gr::apskshape
