#include "link_blocks.h"
#include "sending_block.h"

namespace gr::apskshape
{
namespace
{

class transmitter_block final : public sending_block<symbol>
{
public:
    explicit transmitter_block(std::shared_ptr<transmitter> core)
        : gr::block("modem_transmitter", input_for(core->input().options().kind),
                    one(sizeof(symbol))),
          sending_block(core->input().options().kind), d_core(std::move(core))
    {
    }

private:
    framer& input() override { return d_core->input(); }
    bool send(input_state state) override { return d_core->next(state, output().items()); }

    std::shared_ptr<transmitter> d_core;
};

} // namespace

gr::block_sptr make_transmitter_block(const std::shared_ptr<transmitter>& core)
{
    return gnuradio::make_block_sptr<transmitter_block>(core);
}

} // namespace gr::apskshape
