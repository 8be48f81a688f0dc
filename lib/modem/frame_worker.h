#pragma once

#include "coding/bicm_id_loop.h"
#include "demodulator.h"
#include "frame_outcome.h"
#include "framing/outer_code.h"
#include "state_relay.h"

namespace gr::apskshape
{

//! All the work on one frame, in any mode. One thread at a time may use it.
class frame_worker
{
public:
    frame_worker(double sps = 2, double rolloff = 0.2) : d_tools(sps, rolloff) {}

    //! Completes the outcome, and leaves the channel's state if the ticket asks for it. With no
    //! iterations, it leaves decoding to a later stage.
    void receive(frame_outcome& outcome, const state_relay::ticket& ticket, int max_iterations,
                 bool keep_symbols);
    //! For a stage that has the symbols alone.
    decoded_frame decode(const data_symbols& frame, int max_iterations);

private:
    struct decoders {
        decoders(const air_mode& mode, pilot_layout /*any*/);
        decoded_frame decode(demodulator& stages, frame_estimate& estimate, int max_iterations);
        bool retry(demodulator& stages, frame_estimate& estimate);
        const float* label_priors();
        decoded_frame finish();

        std::unique_ptr<bicm_id_loop> inner;
        outer_code outer;
        std::vector<uint8_t> bits;
        std::vector<float> priors;
        double code_rate;
    };

    demodulator::tools d_tools;
    mode_cache<decoders> d_decoders;
};

} // namespace gr::apskshape
