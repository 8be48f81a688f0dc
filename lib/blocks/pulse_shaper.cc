#include "modem/pulse_train.h"
#include "queue_block.h"
#include <gnuradio/apskshape/modem_blocks.h>

namespace gr::apskshape
{
namespace
{

class pulse_shaper_impl final : public pulse_shaper, public queue_block<symbol, symbol>
{
public:
    pulse_shaper_impl(double sps, double rolloff, double amplitude, int64_t padding)
        : gr::block("pulse_shaper", one(sizeof(symbol)), one(sizeof(symbol))),
          d_pulses(sps, rolloff, amplitude, padding)
    {
    }

    void set_amplitude(double amplitude) override { d_pulses.set_amplitude(amplitude); }

private:
    size_t feed(const symbol* symbols, size_t count) override
    {
        return d_pulses.shape(symbols, count, output().items());
    }

    bool finish() override { return d_pulses.finish(output().items()); }

    pulse_train d_pulses;
};

} // namespace

pulse_shaper::sptr pulse_shaper::make(double sps, double rolloff, double amplitude, int64_t padding)
{
    return gnuradio::make_block_sptr<pulse_shaper_impl>(sps, rolloff, amplitude, padding);
}

double pulse_shaper::peak_gain(double rolloff) { return pulse_filter(rolloff, 1).peak_gain(); }

} // namespace gr::apskshape
