#include "outer_code.h"
#include "baseband.h"
#include "coding/bits.h"
#include <algorithm>

namespace gr::apskshape
{

outer_code::outer_code(const air_mode& mode)
    : d_k(mode.coding()->k()), d_sequence(scrambling_bytes(mode.baseband_bytes()))
{
    if (!mode.coding()->matcher())
        d_bch.emplace(d_k / 8, mode.bch_errors(), mode.has_large_bch_field());
}

void outer_code::scramble(uint8_t* frame) const
{
    std::transform(d_sequence.begin(), d_sequence.end(), frame, frame, std::bit_xor<uint8_t>());
}

void outer_code::encode(const uint8_t* frame, uint8_t* bits) const
{
    std::vector<uint8_t> codeword(d_k / 8);
    std::copy_n(frame, d_sequence.size(), codeword.data());
    scramble(codeword.data());
    if (d_bch)
        d_bch->encode(codeword.data());
    unpack_bits(codeword.data(), codeword.size(), bits);
    std::fill_n(bits + 8 * codeword.size(), d_k % 8, 0);
}

std::optional<std::vector<uint8_t>> outer_code::decode(const uint8_t* bits) const
{
    std::vector<uint8_t> frame(d_k / 8);
    pack_bits(bits, frame.size(), frame.data());
    if (d_bch && !d_bch->decode(frame.data()))
        return std::nullopt;
    frame.resize(d_sequence.size());
    scramble(frame.data());
    if (!baseband::is_intact(frame.data(), frame.size()))
        return std::nullopt;
    return frame;
}

} // namespace gr::apskshape
