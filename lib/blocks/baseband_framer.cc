#include "coding/checks.h"
#include "framing/framer.h"
#include "packet_block.h"
#include "sync/pulse_filter.h"
#include <gnuradio/apskshape/modem_blocks.h>
#include <atomic>
#include <thread>

namespace gr::apskshape
{
namespace
{

using clock = std::chrono::steady_clock;

//! A gap in the input this long is a pause, not the scheduler's jitter.
constexpr std::chrono::milliseconds pause(5);
//! PDUs cannot be held back, so beyond this backlog they are dropped.
constexpr size_t most_waiting_bytes = size_t{ 64 } << 20;

class baseband_framer_impl final : public baseband_framer, public queue_block<uint8_t, uint8_t>
{
public:
    baseband_framer_impl(const std::vector<mode_table::entry>& modes, payload kind, double rolloff,
                         bool fill)
        : gr::block("baseband_framer",
                    kind == payload::pdus ? gr::io_signature::make(0, 0, 0) : one(1), one(1)),
          d_fill(fill), d_framer(kind, checked_rolloff(rolloff))
    {
        set_modes(modes);
        if (kind == payload::pdus) {
            message_port_register_in(pmt::mp("pdus"));
            set_msg_handler(pmt::mp("pdus"), [this](const pmt::pmt_t& pdu) { add_pdu(pdu); });
        }
    }

    void set_modes(const std::vector<mode_table::entry>& modes) override
    {
        require(!modes.empty(), "the list of modes is empty; give at least one");
        std::for_each(modes.begin(), modes.end(), checked_mode<mode_table::entry>);
        const std::lock_guard lock(d_modes_mutex);
        d_modes = modes;
    }

    uint64_t frames() const override { return d_frames; }
    uint64_t skipped_bytes() const override { return d_skipped; }

private:
    void add_pdu(const pmt::pmt_t& pdu)
    {
        if (!pmt::is_pair(pdu) || !pmt::is_u8vector(pmt::cdr(pdu)))
            return d_logger->warn(
                "dropped a message that is no PDU of bytes; send (metadata . u8vector)");
        size_t size = 0;
        const uint8_t* const bytes = pmt::u8vector_elements(pmt::cdr(pdu), size);
        if (size > max_pdu_bytes)
            return d_logger->warn("dropped a PDU of {} bytes; the limit is {}", size,
                                  max_pdu_bytes);
        if (d_framer.waiting() > most_waiting_bytes)
            return d_logger->warn("dropped a PDU, as 64 MiB are waiting; send them more slowly");
        d_framer.add(bytes, size);
    }

    mode_table::entry next_mode()
    {
        const std::lock_guard lock(d_modes_mutex);
        return d_modes[d_frames % d_modes.size()];
    }

    void emit_frame(const std::vector<uint8_t>& frame, const air_mode& mode)
    {
        tag(d_keys.length, pmt::from_long(static_cast<long>(frame.size())));
        tag(d_keys.mode_id, pmt::from_long(mode.id()));
        emit(frame);
    }

    void send(const air_mode& mode, bool ended)
    {
        emit_frame(d_framer.next_frame(mode, ended), mode);
        ++d_frames;
        d_skipped = d_framer.skipped_bytes();
    }

    size_t feed(const uint8_t* bytes, size_t count) override
    {
        // A full frame waits for one more byte, so that the last frame can say that it is.
        const auto mode = next_mode();
        const size_t capacity = d_framer.capacity(*mode);
        count = std::min(count, capacity + 1 - std::min(d_framer.waiting(), capacity + 1));
        d_framer.add(bytes, count);
        if (d_framer.waiting() > capacity)
            send(*mode, false);
        d_last_input = clock::now();
        return count;
    }

    bool finish() override
    {
        send(*next_mode(), true);
        return d_framer.waiting() == 0;
    }

    bool busy() const override { return d_fill; }

    void idle() override
    {
        const bool paused = clock::now() - d_last_input >= pause;
        const auto mode = next_mode();
        if (paused && d_framer.waiting() > 0) {
            send(*mode, false);
            // An idle frame pushes the last one through the filters at both ends.
            if (d_framer.waiting() == 0)
                emit_frame(d_framer.idle_frame(*mode), *mode);
        } else if (paused && d_fill && !finished()) {
            emit_frame(d_framer.idle_frame(*mode), *mode);
        } else {
            std::this_thread::sleep_for(std::chrono::microseconds(paused ? 1000 : 50));
        }
    }

    const packet_keys d_keys;
    bool d_fill;
    framer d_framer;
    std::mutex d_modes_mutex;
    std::vector<mode_table::entry> d_modes;
    std::atomic<uint64_t> d_frames = 0, d_skipped = 0;
    clock::time_point d_last_input;
};

} // namespace

baseband_framer::sptr baseband_framer::make(const std::vector<mode_table::entry>& modes,
                                            payload kind, double rolloff, bool fill)
{
    return gnuradio::make_block_sptr<baseband_framer_impl>(modes, kind, rolloff, fill);
}

} // namespace gr::apskshape
