#pragma once

#include "matching_stage.h"
#include "wiring.h"

namespace gr::apskshape
{

//! Information bits to symbols, a frame at a time. One thread at a time may use it.
class bicm_encoder
{
public:
    explicit bicm_encoder(const mode::sptr& mode);

    void encode(const uint8_t* bits, symbol* out);

private:
    void shape(const shaping_code& code);

    mode::sptr d_mode;
    wiring d_wiring;
    std::optional<matching_stage> d_matching;
    aligned_vector<uint8_t> d_information, d_codeword, d_planes, d_shaped_plane, d_labels;
    aligned_vector<uint32_t> d_words;
};

} // namespace gr::apskshape
