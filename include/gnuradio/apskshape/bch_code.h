#pragma once

#include <gnuradio/apskshape/api.h>
#include <array>
#include <cstdint>
#include <optional>
#include <vector>

namespace gr::apskshape
{

/*!
 * DVB-S2's shortened BCH code (ETSI EN 302 307-1, 5.3.1), for any whole number of bytes. It is
 * over GF(2^14) below 2048 bytes, over GF(2^16) below 8192, and then over GF(2^18). First bits are
 * most significant.
 */
class APSKSHAPE_API bch_code
{
public:
    static constexpr size_t max_bytes = 32767;

    //! \param errors  how many it corrects: 8, 10 or 12
    //! \param large_field  GF(2^16) at any length, as the standard's normal frames of rate 1/4 have
    bch_code(size_t codeword_bytes, int errors, bool large_field = false);

    static size_t parity_bytes(size_t codeword_bytes, int errors, bool large_field = false);
    size_t codeword_bytes() const { return d_bytes; }
    size_t message_bytes() const { return d_bytes - d_parity_bytes; }

    //! Writes the parity after the message.
    void encode(uint8_t* codeword) const;
    //! Corrects in place. Returns how many bits, or none if there are too many errors.
    std::optional<int> decode(uint8_t* codeword) const;

private:
    struct field;
    //! Up to 256 coefficients, the highest in the top bit of the first word.
    using remainder = std::array<uint64_t, 4>;
    using parity = std::array<uint8_t, sizeof(remainder)>;

    parity parity_of(const uint8_t* message) const;
    std::vector<uint32_t> error_locator(const parity& residue) const;

    size_t d_bytes, d_parity_bytes;
    int d_errors;
    const field* d_field;
    //! For each byte of a 64-bit word, from the last, and each value that it can have.
    std::vector<remainder> d_byte_remainders;
};

} // namespace gr::apskshape
