#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

// Bytes and their bits, which are one a byte with the most significant first.

namespace gr::apskshape
{

inline void unpack_bits(const uint8_t* bytes, size_t count, uint8_t* bits)
{
    for (size_t i = 0; i < count; ++i)
        for (int bit = 7; bit >= 0; --bit)
            *bits++ = (bytes[i] >> bit) & 1;
}

//! \param count  of bytes
inline void pack_bits(const uint8_t* bits, size_t count, uint8_t* bytes)
{
    for (size_t i = 0; i < count; ++i) {
        unsigned packed = 0;
        for (int bit = 7; bit >= 0; --bit)
            packed |= static_cast<unsigned>(*bits++) << bit;
        bytes[i] = static_cast<uint8_t>(packed);
    }
}

//! ETSI EN 302 307-1, 5.2.2: 1 + x^14 + x^15, loaded with 100101010000000.
inline std::vector<uint8_t> scrambling_bytes(size_t count)
{
    std::vector<uint8_t> sequence(count);
    uint32_t state = 0b100101010000000;
    for (uint8_t& byte : sequence) {
        for (int i = 0; i < 8; ++i) {
            const uint32_t bit = (state ^ state >> 1) & 1;
            state = state >> 1 | bit << 14;
            byte = static_cast<uint8_t>(byte << 1 | bit);
        }
    }
    return sequence;
}

} // namespace gr::apskshape
