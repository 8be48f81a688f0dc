#include "coding/checks.h"
#include "data_format.h"
#include "frame_block.h"
#include <atomic>

namespace gr::apskshape
{
namespace
{

class error_counter_impl final : public error_counter, public frame_block
{
public:
    explicit error_counter_impl(const block_plan& plan)
        : gr::block("error_counter", signature(plan.inputs), signature(plan.outputs)),
          frame_block(plan), d_input(plan.inputs[0])
    {
    }

    uint64_t bit_errors() const override { return d_bit_errors; }
    uint64_t frame_errors() const override { return d_frame_errors; }
    uint64_t frames() const override { return d_frames; }

private:
    void process(frame& work) override
    {
        const auto *const sent = work.in<uint8_t>(0), *const decoded = work.in<uint8_t>(1);
        uint32_t wrong = 0;
        if (d_input.kind == item_kind::bit)
            for (size_t i = 0; i < d_input.items; ++i)
                wrong += (sent[i] ^ decoded[i]) & 1U;
        else
            for (size_t i = 0; i < d_input.items; ++i)
                wrong += __builtin_popcount(sent[i] ^ decoded[i]);
        *work.out<float>(0) = static_cast<float>(d_bit_errors += wrong);
        *work.out<float>(1) = static_cast<float>(d_frame_errors += wrong > 0 ? 1 : 0);
        *work.out<float>(2) = static_cast<float>(++d_frames);
    }

    port d_input;
    std::atomic<uint64_t> d_bit_errors = 0, d_frame_errors = 0, d_frames = 0;
};

} // namespace

error_counter::sptr error_counter::make(const mode::sptr& mode, const stream_options& streams,
                                        bool packed)
{
    return of_frames(checked_mode(mode)->k(), streams, packed);
}

error_counter::sptr error_counter::of_frames(int bits, const stream_options& streams, bool packed)
{
    require(bits >= 1 && bits <= static_cast<int>(unit_gatherer::longest_packet), "a frame has ",
            bits, " bits; use 1 to ", unit_gatherer::longest_packet);
    const port count = port_of(item_kind::number, 1),
               optional = port_of(item_kind::number, 1, true);
    return gnuradio::make_block_sptr<error_counter_impl>(
        block_plan{ std::vector(2, data_format(bits, { packed }).data_port()),
                    { count, optional, optional },
                    streams });
}

} // namespace gr::apskshape
