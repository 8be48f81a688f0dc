#pragma once

#include <gnuradio/apskshape/air_mode.h>
#include <gnuradio/apskshape/bch_code.h>

namespace gr::apskshape
{

//! The scrambler and the BCH code, between a baseband frame and a mode's k bits.
class outer_code
{
public:
    explicit outer_code(const air_mode& mode);

    //! Gives k bits, one a byte. If k is no multiple of 8, the last are zeros.
    void encode(const uint8_t* frame, uint8_t* bits) const;

    //! The baseband frame, or none if the BCH code or a CRC fails.
    std::optional<std::vector<uint8_t>> decode(const uint8_t* bits) const;

private:
    void scramble(uint8_t* frame) const;

    size_t d_k;
    std::optional<bch_code> d_bch; //!< none if the mode has its own, behind its matcher
    std::vector<uint8_t> d_sequence;
};

} // namespace gr::apskshape
