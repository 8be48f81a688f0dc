#include "frame_builder.h"
#include "coding/require.h"
#include "framing/baseband.h"
#include <utility>

namespace gr::apskshape
{

frame_builder::encoders::encoders(const air_mode& mode, pilot_layout pilots)
    : outer(mode), inner(mode.coding()), format(mode, pilots)
{
}

frame_builder::frame_builder(int lead_in, std::optional<pilot_layout> pilots)
    : d_lead_in(lead_in), d_pilots(pilots)
{
    require(lead_in >= 0 && lead_in <= 1000, "lead_in is ", lead_in, "; use 0 to 1000 frames");
}

bool frame_builder::is_empty(const std::vector<uint8_t>& frame)
{
    const auto header = baseband::read_header(frame.data(), frame.size());
    return header && header->data_bytes == 0;
}

void frame_builder::build(const mode_table::entry& mode, const std::vector<uint8_t>& frame,
                          std::vector<symbol>& out)
{
    if (mode && std::exchange(d_gold, mode->gold()) != mode->gold())
        d_dummy = physical::dummy_frame(d_gold);
    const bool empty = is_empty(frame);
    const int dummies = (std::exchange(d_started, true) ? 0 : d_lead_in) + (empty ? 1 : 0);
    for (int i = 0; i < dummies; ++i)
        out.insert(out.end(), d_dummy.begin(), d_dummy.end());
    if (empty)
        return;

    // A mode that only one layout can name gets that one.
    const bool as_asked = d_pilots && physical::can_name(mode->identity(), *d_pilots);
    encoders& chain = d_encoders.of(mode, as_asked ? *d_pilots : mode->pilots());
    d_bits.resize(mode->coding()->k());
    d_data.resize(mode->coding()->symbols());
    chain.outer.encode(frame.data(), d_bits.data());
    chain.inner.encode(d_bits.data(), d_data.data());
    out.resize(out.size() + chain.format.length());
    chain.format.assemble(d_data.data(), &out[out.size() - chain.format.length()]);
}

} // namespace gr::apskshape
