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

private:
    struct decoders {
        explicit decoders(const air_mode& mode);

        std::unique_ptr<bicm_id_loop> inner;
        outer_code outer;
        std::vector<uint8_t> bits;
    };

    std::map<air_id, decoders> d_decoders;
};

} // namespace gr::apskshape
