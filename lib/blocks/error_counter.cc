#include "coding/checks.h"
#include "frame_block.h"
#include <gnuradio/apskshape/coding_blocks.h>
#include <atomic>

namespace gr::apskshape
{
namespace
{

class error_counter_impl final : public error_counter, public frame_block
{
public:
    error_counter_impl(const std::vector<port>& inputs, const std::vector<port>& outputs)
        : gr::block("error_counter", signature(inputs), signature(outputs)),
          frame_block(inputs, outputs), d_bits(inputs[0].items)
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
        for (size_t i = 0; i < d_bits; ++i)
            wrong += (sent[i] ^ decoded[i]) & 1U;
        *work.out<float>(0) = static_cast<float>(d_bit_errors += wrong);
        *work.out<float>(1) = static_cast<float>(d_frame_errors += wrong > 0 ? 1 : 0);
        *work.out<float>(2) = static_cast<float>(++d_frames);
    }

    size_t d_bits;
    std::atomic<uint64_t> d_bit_errors = 0, d_frame_errors = 0, d_frames = 0;
};

} // namespace

error_counter::sptr error_counter::make(const mode::sptr& mode)
{
    return gnuradio::make_block_sptr<error_counter_impl>(
        std::vector(2, port_of<uint8_t>(checked_mode(mode)->k())),
        std::vector{ port_of<float>(1), port_of<float>(1, true), port_of<float>(1, true) });
}

} // namespace gr::apskshape
