#include "outer_code.h"
#include "baseband.h"
#include <algorithm>

namespace gr::apskshape
{

outer_code::outer_code(const air_mode& mode)
    : d_k(mode.coding()->k()), d_bch(d_k / 8, mode.bch_errors(), mode.has_large_bch_field()),
      d_sequence(d_bch.message_bytes())
{
    // ETSI EN 302 307-1, 5.2.2: 1 + x^14 + x^15, loaded with 100101010000000.
    uint32_t state = 0b100101010000000;
    for (uint8_t& byte : d_sequence) {
        for (int i = 0; i < 8; ++i) {
            const uint32_t bit = (state ^ state >> 1) & 1;
            state = state >> 1 | bit << 14;
            byte = static_cast<uint8_t>(byte << 1 | bit);
        }
    }
}

void outer_code::scramble(uint8_t* frame) const
{
    std::transform(d_sequence.begin(), d_sequence.end(), frame, frame, std::bit_xor<uint8_t>());
}

void outer_code::encode(const uint8_t* frame, uint8_t* bits) const
{
    std::vector<uint8_t> codeword(d_bch.codeword_bytes());
    std::copy_n(frame, d_bch.message_bytes(), codeword.data());
    scramble(codeword.data());
    d_bch.encode(codeword.data());
    for (const uint8_t byte : codeword)
        for (int bit = 7; bit >= 0; --bit)
            *bits++ = (byte >> bit) & 1;
    std::fill_n(bits, d_k % 8, 0);
}

std::optional<std::vector<uint8_t>> outer_code::decode(const uint8_t* bits) const
{
    std::vector<uint8_t> frame(d_bch.codeword_bytes());
    for (uint8_t& byte : frame) {
        unsigned packed = 0;
        for (int bit = 7; bit >= 0; --bit)
            packed |= static_cast<unsigned>(*bits++) << bit;
        byte = static_cast<uint8_t>(packed);
    }
    if (!d_bch.decode(frame.data()))
        return std::nullopt;
    frame.resize(d_bch.message_bytes());
    scramble(frame.data());
    if (!baseband::is_intact(frame.data(), frame.size()))
        return std::nullopt;
    return frame;
}

} // namespace gr::apskshape
