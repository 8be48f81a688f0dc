#pragma once

#include "coding/require.h"
#include "framing/framer.h"
#include "queue_block.h"
#include <chrono>
#include <thread>

namespace gr::apskshape
{

//! A block that feeds a framer from its input or from the port "pdus".
template <class Out>
class sending_block : public queue_block<uint8_t, Out>
{
protected:
    explicit sending_block(payload kind)
    {
        if (kind != payload::pdus)
            return;
        this->message_port_register_in(pmt::mp("pdus"));
        this->set_msg_handler(pmt::mp("pdus"), [this](const pmt::pmt_t& pdu) {
            add_pdu(pdu);
            took_pdu();
        });
    }

    static gr::io_signature::sptr input_for(payload kind)
    {
        require(kind != payload::baseband_frames,
                "this block makes baseband frames; give ready ones to a physical_framer");
        return kind == payload::pdus ? gr::io_signature::make(0, 0, 0) : sending_block::one(1);
    }

    virtual framer& input() = 0;
    //! Emits what comes next. Returns false if there is nothing.
    virtual bool send(input_state state) = 0;
    //! Called after each message on the port "pdus", even one that was dropped.
    virtual void took_pdu() {}
    //! Whether a pause in the input sends what there is.
    virtual bool heeds_pauses()
    {
        return input().options().fill || input().options().kind == payload::pdus;
    }

private:
    using clock = std::chrono::steady_clock;

    void add_pdu(const pmt::pmt_t& pdu)
    {
        if (!pmt::is_pair(pdu) || !pmt::is_u8vector(pmt::cdr(pdu)))
            return this->d_logger->warn(
                "dropped a message that is no PDU of bytes; send (metadata . u8vector)");
        size_t size = 0;
        const uint8_t* const bytes = pmt::u8vector_elements(pmt::cdr(pdu), size);
        try {
            if (!input().add_pdu(bytes, size) && input().dropped_pdus() == 1)
                this->d_logger->warn("the queue is at its limit, so PDUs are dropped while it is");
        } catch (const input_error& error) {
            this->d_logger->warn("dropped a PDU: {}", error.what());
        }
    }

    size_t feed(const uint8_t* bytes, size_t count) override
    {
        count = input().add(bytes, count);
        d_sending = send(input_state::flowing);
        d_fills = input().options().fill;
        d_awaits_pause = heeds_pauses();
        d_last_input = clock::now();
        return count;
    }

    bool finish() override { return !(d_sending = send(input_state::ended)); }
    bool busy() const override { return d_sending || d_fills || d_awaits_pause; }

    void idle() override
    {
        // A gap in the input this long is a pause, not the scheduler's jitter.
        constexpr std::chrono::milliseconds pause(5);
        d_fills = input().options().fill;
        const bool paused = heeds_pauses() && clock::now() - d_last_input >= pause;
        d_awaits_pause = d_awaits_pause && !paused;
        // Once the PDUs' senders have ended, it must fall silent for the flowgraph to end.
        const bool winding_down = this->finished() && input().is_drained();
        d_sending = send(paused && !winding_down ? input_state::paused : input_state::flowing);
        if (!d_sending)
            std::this_thread::sleep_for(std::chrono::microseconds(paused ? 1000 : 50));
    }

    bool d_sending = true, d_fills = false, d_awaits_pause = false;
    clock::time_point d_last_input;
};

} // namespace gr::apskshape
