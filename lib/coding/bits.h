#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <vector>

// Bits one a byte (the lowest), and eight a byte with the first most significant.

namespace gr::apskshape
{

void pack_bits(const uint8_t* bits, size_t bytes, uint8_t* packed);
void unpack_bits(const uint8_t* packed, size_t bytes, uint8_t* bits);

//! DVB-S2's baseband scrambler (ETSI EN 302 307-1, 5.2.2): 1 + x^14 + x^15, from 100101010000000.
std::vector<uint8_t> scrambling_bytes(size_t count);

//! Adds the whitening sequence of 1 + x^18 + x^23, from its `first` bit on, within a frame's
//! length.
void whiten(const uint8_t* bits, size_t first, size_t count, uint8_t* out);

//! Eight bytes as one number, the first most significant.
inline uint64_t big_endian_at(const uint8_t* bytes)
{
    uint64_t word = 0;
    std::memcpy(&word, bytes, sizeof word);
    return __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? word : __builtin_bswap64(word);
}

} // namespace gr::apskshape
