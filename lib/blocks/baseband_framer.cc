#include "packet_block.h"
#include "sending_block.h"
#include <gnuradio/apskshape/modem_blocks.h>

namespace gr::apskshape
{
namespace
{

class baseband_framer_impl final : public baseband_framer, public sending_block<uint8_t>
{
public:
    baseband_framer_impl(const std::vector<mode_table::entry>& modes, const framer_options& options)
        : gr::block("baseband_framer", input_for(options.kind), one(1)),
          sending_block(options.kind), d_framer(modes, options)
    {
    }

    void set_modes(const std::vector<mode_table::entry>& modes) override
    {
        d_framer.set_modes(modes);
    }

    uint64_t frames() const override { return d_framer.frames(); }
    uint64_t skipped_bytes() const override { return d_framer.skipped_bytes(); }

private:
    framer& input() override { return d_framer; }

    bool send(input_state state) override
    {
        const auto frame = d_framer.next(state);
        if (!frame)
            return false;
        d_keys.add_frame(output(), frame->bytes, *frame->mode);
        if (const auto twin = d_framer.twin_of(*frame))
            d_keys.add_frame(output(), twin->bytes, *twin->mode);
        return true;
    }

    const packet_keys d_keys;
    framer d_framer;
};

} // namespace

baseband_framer::sptr baseband_framer::make(const std::vector<mode_table::entry>& modes,
                                            payload kind, double rolloff, bool fill, int container)
{
    return gnuradio::make_block_sptr<baseband_framer_impl>(
        modes, framer_options{ kind, rolloff, fill, container, {} });
}

} // namespace gr::apskshape
