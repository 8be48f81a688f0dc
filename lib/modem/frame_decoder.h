#pragma once

#include "coding/bicm_id_loop.h"
#include "frame_outcome.h"
#include "framing/outer_code.h"

namespace gr::apskshape
{

//! Data symbols to baseband frames, in any mode. One thread at a time may use it.
class frame_decoder
{
public:
    decoded_frame decode(const data_symbols& frame, int max_iterations);

    /*!
     * Decodes the frame that `source` has started. Where decoding stalls, or the channel is known
     * to be hard, the soft symbols so far go back to `source`, and decoding goes on from its better
     * estimates.
     *
     * \param measure  send them back after success too, for the most exact estimates
     */
    decoded_frame decode(const mode_table::entry& mode, demodulator& source, int max_iterations,
                         bool measure);

private:
    struct decoders {
        explicit decoders(const air_mode& mode);

        std::unique_ptr<bicm_id_loop> inner;
        outer_code outer;
        std::vector<uint8_t> bits;
    };

    decoders& decoders_of(const mode_table::entry& mode);

    std::map<mode_table::entry, decoders> d_decoders;
    std::vector<float> d_priors;
};

} // namespace gr::apskshape
