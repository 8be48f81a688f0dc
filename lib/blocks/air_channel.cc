#include "coding/require.h"
#include "queue_block.h"
#include <gnuradio/apskshape/air_channel.h>

namespace gr::apskshape
{
namespace
{

class air_channel_impl final : public air_channel, public queue_block<symbol, symbol>
{
public:
    explicit air_channel_impl(air::channel::sptr channel)
        : gr::block("air_channel", one(sizeof(symbol)), one(sizeof(symbol))),
          d_channel(std::move(channel))
    {
        require(d_channel != nullptr, "the block has no channel; give it one");
    }

private:
    size_t feed(const symbol* samples, size_t count) override
    {
        emit(d_channel->process(samples, count));
        return count;
    }

    bool finish() override
    {
        emit(d_channel->finish());
        return true;
    }

    air::channel::sptr d_channel;
};

} // namespace

std::shared_ptr<air_channel> air_channel::make(air::channel::sptr channel)
{
    return gnuradio::make_block_sptr<air_channel_impl>(std::move(channel));
}

} // namespace gr::apskshape
