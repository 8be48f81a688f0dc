#include "packet_block.h"
#include "status_port.h"
#include "sync/frame_synchroniser.h"
#include <gnuradio/apskshape/modem_blocks.h>

namespace gr::apskshape
{
namespace
{

constexpr size_t most_samples_a_call = 1 << 16;

std::string describe_unknown(int id)
{
    if (id >= air_mode::first_extended_id)
        return "unknown mode " + std::to_string(id);
    const int modcod = id >> 2;
    const char* const points = modcod <= 11   ? "QPSK"
                               : modcod <= 17 ? "8PSK"
                               : modcod <= 28 ? "APSK"
                                              : "reserved";
    return std::string("unsupported DVB-S2 ") + points + ((id & 1) == 0 ? " without pilots" : "");
}

class synchroniser_impl final : public synchroniser, public queue_block<symbol, symbol>
{
public:
    synchroniser_impl(double sps, double rolloff, const mode_table::sptr& modes,
                      const status_board::sptr& status)
        : gr::block("synchroniser", one(sizeof(symbol)), one(sizeof(symbol))),
          d_core(sps, rolloff, modes), d_status(*this, status)
    {
        // The relative rate sizes the input's buffer. A radio must not overflow while this block
        // works on a frame or meets a new mode, so ask for a million samples.
        set_relative_rate(1, 1 << 19);
    }

private:
    size_t feed(const symbol* samples, size_t count) override
    {
        count = std::min(count, most_samples_a_call);
        d_core.append(samples, count);
        drain();
        return count;
    }

    bool finish() override
    {
        d_core.end();
        drain();
        return true;
    }

    void drain()
    {
        while (const synchronised_frame* frame = d_core.next()) {
            report(*frame);
            if (!frame->mode)
                continue;
            tag(d_keys.length, pmt::from_long(static_cast<long>(frame->data.size())));
            tag(d_keys.mode_id, pmt::from_long(frame->header.id));
            tag(d_keys.n0, pmt::from_double(frame->header.n0));
            tag(d_keys.erased, pmt::from_long(static_cast<long>(frame->erased)));
            emit(frame->data);
        }
        if (d_locked && !d_core.locked())
            d_status.publish(
                d_status.update([this](link_status& s) { s.locked = d_locked = false; }));
    }

    void report(const synchronised_frame& frame)
    {
        const frame_header& header = frame.header;
        const link_status status = d_status.update([&](link_status& s) {
            s.locked = true;
            s.snr_db = -10 * std::log10(header.n0);
            s.inverted = header.carrier.inverted;
            s.cfo_cycles_per_symbol = header.carrier.cycles_per_symbol * (s.inverted ? -1 : 1);
            if (frame.mode) {
                s.mode = frame.mode->name();
                s.clock_ppm = frame.clock_error * 1e6;
            } else if (!physical::is_dummy(header.id)) {
                s.mode = describe_unknown(header.id);
                ++s.foreign_frames;
            }
        });
        if (!d_locked || !frame.mode) // the decoder publishes for the others
            d_status.publish(status);
        d_locked = true;
    }

    const packet_keys d_keys;
    frame_synchroniser d_core;
    status_port d_status;
    bool d_locked = false;
};

} // namespace

synchroniser::sptr synchroniser::make(double sps, double rolloff, const mode_table::sptr& modes,
                                      const status_board::sptr& status)
{
    return gnuradio::make_block_sptr<synchroniser_impl>(sps, rolloff, modes, status);
}

} // namespace gr::apskshape
