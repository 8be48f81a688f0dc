#include "bits.h"
#include <gnuradio/apskshape/ldpc_code.h>
#include <algorithm>
#include <array>
#include <vector>

namespace gr::apskshape
{

void pack_bits(const uint8_t* bits, size_t bytes, uint8_t* packed)
{
    // The product gathers each byte's lowest bit in the top byte, and no two terms meet.
#pragma GCC unroll 4
    for (size_t i = 0; i < bytes; ++i)
        packed[i] = static_cast<uint8_t>(
            (big_endian_at(bits + 8 * i) & 0x0101010101010101) * 0x0102040810204080 >> 56);
}

void unpack_bits(const uint8_t* packed, size_t bytes, uint8_t* bits)
{
    static constexpr auto table = [] {
        std::array<std::array<uint8_t, 8>, 256> all{};
        for (size_t byte = 0; byte < all.size(); ++byte)
            for (size_t bit = 0; bit < 8; ++bit)
                all[byte][bit] = byte >> (7 - bit) & 1;
        return all;
    }();
#pragma GCC unroll 4
    for (size_t i = 0; i < bytes; ++i)
        std::memcpy(bits + 8 * i, table[packed[i]].data(), 8);
}

std::vector<uint8_t> scrambling_bytes(size_t count)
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

void whiten(const uint8_t* bits, size_t first, size_t count, uint8_t* out)
{
    static const std::vector<uint8_t> sequence = [] {
        constexpr size_t order = 23;
        constexpr uint32_t start =
            0x6487ed; // pi's first bits: a sparse start stays sparse for long
        std::vector<uint8_t> all(ldpc_code::max_length);
        for (size_t i = 0; i < all.size(); ++i)
            all[i] = i < order ? start >> (order - 1 - i) & 1 : all[i - 18] ^ all[i - order];
        return all;
    }();
    std::transform(bits, bits + count, sequence.data() + first, out,
                   [](uint8_t bit, uint8_t other) { return (bit ^ other) & 1; });
}

} // namespace gr::apskshape
