#include "coding/require.h"
#include "queue_block.h"
#include <gnuradio/apskshape/air_channel.h>
#include <mutex>
#include <utility>

namespace gr::apskshape
{
namespace
{

class air_channel_impl final : public air_channel, public queue_block<symbol, symbol>
{
public:
    explicit air_channel_impl(air::channel::sptr channel)
        : gr::block("air_channel", one(sizeof(symbol)), one(sizeof(symbol)))
    {
        set_channel(std::move(channel));
        d_channel = d_wanted;
    }

    void set_channel(air::channel::sptr channel) override
    {
        require(channel != nullptr, "the block has no channel; give it one");
        const std::lock_guard lock(d_mutex);
        d_wanted = std::move(channel);
    }

private:
    size_t feed(const symbol* samples, size_t count) override
    {
        if (const auto next = wanted(); next != d_channel)
            emit(std::exchange(d_channel, next)->finish());
        emit(d_channel->process(samples, count));
        return count;
    }

    bool finish() override
    {
        emit(d_channel->finish());
        return true;
    }

    air::channel::sptr wanted()
    {
        const std::lock_guard lock(d_mutex);
        return d_wanted;
    }

    std::mutex d_mutex;
    air::channel::sptr d_channel, d_wanted;
};

} // namespace

std::shared_ptr<air_channel> air_channel::make(air::channel::sptr channel)
{
    return gnuradio::make_block_sptr<air_channel_impl>(std::move(channel));
}

} // namespace gr::apskshape
