#pragma once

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
    aligned_vector<uint8_t> d_codeword, d_planes, d_shaped_plane, d_labels;
    aligned_vector<uint32_t> d_words;
};

} // namespace gr::apskshape
