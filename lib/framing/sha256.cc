#include "sha256.h"
#include "baseband.h"
#include "coding/bits.h"
#include <algorithm>
#include <cmath>

namespace gr::apskshape
{
namespace
{

//! The first 32 bits of the fractions of a root of the first primes (4.2.2 and 5.3.3).
template <size_t Count>
std::array<uint32_t, Count> root_fractions(double (*root)(double))
{
    std::array<uint32_t, Count> words{};
    int candidate = 2;
    for (size_t found = 0; found < Count; ++candidate) {
        int divisor = 2;
        while (candidate % divisor != 0)
            ++divisor;
        if (divisor == candidate)
            words[found++] = static_cast<uint32_t>(std::ldexp(std::fmod(root(candidate), 1), 32));
    }
    return words;
}

uint32_t turn(uint32_t word, int bits) { return word >> bits | word << (32 - bits); }

} // namespace

sha256::sha256() : d_state(root_fractions<8>(std::sqrt)) {}

void sha256::compress()
{
    static const auto constants = root_fractions<64>(std::cbrt);
    std::array<uint32_t, 16> w{}; // the last words of the schedule
    for (size_t i = 0; i < w.size(); ++i)
        w[i] = static_cast<uint32_t>(big_endian_at(&d_block[i / 2 * 8]) >> (i % 2 == 0 ? 32 : 0));
    auto v = d_state;
#pragma GCC unroll 64
    for (size_t t = 0; t < 64; ++t) {
        uint32_t& word = w[t % 16];
        if (t >= 16) {
            const uint32_t early = w[(t - 15) % 16], late = w[(t - 2) % 16];
            word += (turn(early, 7) ^ turn(early, 18) ^ early >> 3) + w[(t - 7) % 16] +
                    (turn(late, 17) ^ turn(late, 19) ^ late >> 10);
        }
        const auto [a, b, c, d, e, f, g, h] = v;
        const uint32_t first = h + (turn(e, 6) ^ turn(e, 11) ^ turn(e, 25)) + (g ^ (e & (f ^ g))) +
                               constants[t] + word;
        const uint32_t second =
            (turn(a, 2) ^ turn(a, 13) ^ turn(a, 22)) + (b ^ ((a ^ b) & (b ^ c)));
        v = { first + second, a, b, c, d + first, e, f, g };
    }
    for (size_t i = 0; i < v.size(); ++i)
        d_state[i] += v[i];
}

void sha256::add(const uint8_t* bytes, size_t count)
{
    while (count > 0) {
        const size_t used = d_length % d_block.size();
        const size_t part = std::min(count, d_block.size() - used);
        std::copy_n(bytes, part, &d_block[used]);
        bytes += part;
        count -= part;
        d_length += part;
        if (used + part == d_block.size())
            compress();
    }
}

sha256_digest sha256::digest() const
{
    // A one, then zeros, then the length in bits, up to the end of a block (5.1.1).
    std::vector<uint8_t> padding(9 + (119 - d_length % 64) % 64);
    padding[0] = 0x80;
    baseband::put_number(8 * d_length, 8, &padding[padding.size() - 8]);
    sha256 padded = *this;
    padded.add(padding.data(), padding.size());
    sha256_digest out{};
    for (size_t i = 0; i < d_state.size(); ++i)
        baseband::put_number(padded.d_state[i], 4, &out[4 * i]);
    return out;
}

} // namespace gr::apskshape
