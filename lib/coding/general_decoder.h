#pragma once

#include "aligned_vector.h"
#include <gnuradio/apskshape/decoder_options.h>
#include <gnuradio/apskshape/ldpc_code.h>

namespace gr::apskshape
{

/*!
 * Floating-point sum-product decoding of any LDPC code, layered or flooding. It has the interface
 * of layered_decoder and, for a code with 360-bit groups, the same layers.
 */
class general_decoder
{
public:
    using llr = float;
    static constexpr size_t slack = 0;

    general_decoder(const ldpc_code& code, schedule order);

    void reset();
    void set_channel(const llr* channel);
    bool iterate();

    void extrinsic(llr* out) const;
    void posterior(llr* out) const;
    void decide(uint8_t* information) const;

private:
    //! Edge e of check j is at e * checks + j. Unused places join a bit that is a certain zero.
    struct layer {
        size_t degree = 2, checks = 0;
        std::vector<uint32_t> bits;
        std::vector<float> messages;
    };

    void update(layer& edges, const float* beliefs);
    bool holds(const layer& edges) const;

    size_t d_k;
    schedule d_schedule;
    std::vector<layer> d_layers;
    std::vector<float> d_channel, d_beliefs, d_previous_beliefs;
    aligned_vector<float> d_scratch, d_odds;
};

} // namespace gr::apskshape
