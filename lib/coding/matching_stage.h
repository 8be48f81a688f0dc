#pragma once

#include "index_map.h"
#include <gnuradio/apskshape/bch_code.h>
#include <gnuradio/apskshape/mode.h>

namespace gr::apskshape
{

/*!
 * Between a mode's k data bits and its LDPC code's information bits, if it has a matcher. Those are
 * the amplitudes' bits, the rest of the data, and a BCH code's parity. That code must be on this
 * side, because one wrong amplitude spoils all the data after it.
 *
 * Bits are one a byte. One thread at a time may use it.
 */
class matching_stage
{
public:
    //! Refuses a mode without a matcher.
    explicit matching_stage(const mode& mode);

    void encode(const uint8_t* data, uint8_t* information);
    //! Returns whether the BCH code holds, or could be made to. If not, the data means nothing.
    bool decode(const uint8_t* information, uint8_t* data);

private:
    distribution_matcher d_matcher;
    bch_code d_bch;
    size_t d_plain_bits; //!< of the data, which pass the matcher by
    index_map d_places;  //!< of the first information bits, in the amplitudes' planes
    std::vector<uint8_t> d_amplitudes, d_planes, d_packed, d_corrected;
};

} // namespace gr::apskshape
