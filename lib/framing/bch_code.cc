#include "coding/require.h"
#include <gnuradio/apskshape/bch_code.h>
#include <algorithm>
#include <set>

namespace gr::apskshape
{
namespace
{
int field_bits(size_t codeword_bytes, bool large)
{
    return codeword_bytes < 2048 && !large ? 14 : 16;
}
} // namespace

struct bch_code::field {
    field(int bits, uint32_t primitive)
        : order((1U << bits) - 1), powers(2 * size_t{ order }), logs(order + 1)
    {
        for (uint32_t exponent = 0, x = 1; exponent < order; ++exponent) {
            powers[exponent] = powers[exponent + order] = static_cast<uint16_t>(x);
            logs[x] = static_cast<uint16_t>(exponent);
            x = x << 1 ^ (x >> (bits - 1) ? primitive : 0);
        }
    }

    static const field& of(int bits)
    {
        static const field short_frames(14, 0x402b), normal_frames(16, 0x1002d);
        return bits == 14 ? short_frames : normal_frames;
    }

    uint32_t times(uint32_t a, uint32_t b) const { return a && b ? powers[logs[a] + logs[b]] : 0; }
    uint32_t inverse(uint32_t a) const { return powers[order - logs[a]]; }

    //! The binary polynomial with roots alpha to alpha^(2 * errors), lowest coefficient first.
    std::vector<uint32_t> generator(int errors) const
    {
        std::set<uint32_t> roots;
        for (int i = 1; i < 2 * errors; i += 2)
            for (uint32_t conjugate = i; roots.insert(conjugate).second;)
                conjugate = 2 * conjugate % order;
        std::vector<uint32_t> product = { 1 };
        for (const uint32_t root : roots) {
            product.insert(product.begin(), 0);
            for (size_t i = 0; i + 1 < product.size(); ++i)
                product[i] ^= times(product[i + 1], powers[root]);
        }
        return product;
    }

    uint32_t order;
    std::vector<uint16_t> powers, logs;
};

size_t bch_code::parity_bytes(size_t codeword_bytes, int errors, bool large_field)
{
    require(errors == 12 ||
                (field_bits(codeword_bytes, large_field) == 16 && (errors == 8 || errors == 10)),
            "the BCH code cannot correct ", errors, " errors; use 12, or 8 or 10 in long frames");
    return field_bits(codeword_bytes, large_field) * errors / 8;
}

bch_code::bch_code(size_t codeword_bytes, int errors, bool large_field)
    : d_bytes(codeword_bytes), d_parity_bytes(parity_bytes(codeword_bytes, errors, large_field)),
      d_errors(errors), d_field(&field::of(field_bits(codeword_bytes, large_field)))
{
    require(d_bytes > d_parity_bytes && d_bytes <= max_bytes, "a BCH codeword of ", d_bytes,
            " bytes is out of range; use 22 to ", max_bytes);
    const auto generator = d_field->generator(errors);
    remainder feedback{};
    for (size_t i = 0; i + 1 < generator.size(); ++i)
        feedback[i / 64] |= uint64_t{ generator[generator.size() - 2 - i] } << (63 - i % 64);
    for (uint64_t byte = 0; byte < 256; ++byte) {
        remainder r = { byte << 56, 0, 0 };
        for (int bit = 0; bit < 8; ++bit) {
            const uint64_t mask = -(r[0] >> 63);
            r = { (r[0] << 1 | r[1] >> 63) ^ (feedback[0] & mask),
                  (r[1] << 1 | r[2] >> 63) ^ (feedback[1] & mask),
                  r[2] << 1 ^ (feedback[2] & mask) };
        }
        d_byte_remainders[byte] = r;
    }
}

std::array<uint8_t, 24> bch_code::parity_of(const uint8_t* message) const
{
    remainder r{};
    for (const uint8_t* const end = message + message_bytes(); message != end; ++message) {
        const remainder& step = d_byte_remainders[r[0] >> 56 ^ *message];
        r = { (r[0] << 8 | r[1] >> 56) ^ step[0], (r[1] << 8 | r[2] >> 56) ^ step[1],
              r[2] << 8 ^ step[2] };
    }
    std::array<uint8_t, 24> bytes{};
    for (size_t i = 0; i < bytes.size(); ++i)
        bytes[i] = static_cast<uint8_t>(r[i / 8] >> (56 - i % 8 * 8));
    return bytes;
}

void bch_code::encode(uint8_t* codeword) const
{
    std::copy_n(parity_of(codeword).begin(), d_bytes - message_bytes(), codeword + message_bytes());
}

//! Berlekamp and Massey's algorithm, on the syndromes of the word's remainder.
std::vector<uint32_t> bch_code::error_locator(const std::array<uint8_t, 24>& residue) const
{
    const size_t bits = 8 * (d_bytes - message_bytes()), count = 2 * static_cast<size_t>(d_errors);
    std::vector<uint32_t> syndromes(count);
    for (size_t bit = 0; bit < bits; ++bit)
        if ((residue[bit / 8] >> (7 - bit % 8)) & 1)
            for (size_t i = 0; i < count; ++i)
                syndromes[i] ^= d_field->powers[(i + 1) * (bits - 1 - bit)];

    std::vector<uint32_t> locator(count + 1), previous(count + 1);
    locator[0] = previous[0] = 1;
    size_t length = 0, gap = 1;
    uint32_t previous_discrepancy = 1;
    for (size_t step = 0; step < count; ++step, ++gap) {
        uint32_t discrepancy = 0;
        for (size_t i = 0; i <= length; ++i)
            discrepancy ^= d_field->times(locator[i], syndromes[step - i]);
        if (discrepancy == 0)
            continue;
        const auto before = locator;
        const uint32_t scale = d_field->times(discrepancy, d_field->inverse(previous_discrepancy));
        for (size_t i = gap; i <= count; ++i)
            locator[i] ^= d_field->times(scale, previous[i - gap]);
        if (2 * length <= step) {
            length = step + 1 - length;
            previous = before;
            previous_discrepancy = discrepancy;
            gap = 0;
        }
    }
    locator.resize(length + 1);
    return locator;
}

std::optional<int> bch_code::decode(uint8_t* codeword) const
{
    auto residue = parity_of(codeword);
    for (size_t i = message_bytes(); i < d_bytes; ++i)
        residue[i - message_bytes()] ^= codeword[i];
    if (residue == decltype(residue){})
        return 0;
    const auto locator = error_locator(residue);
    const size_t errors = locator.size() - 1;
    if (errors > static_cast<size_t>(d_errors))
        return std::nullopt;

    // Chien's search: an error in the coefficient of x^p makes alpha^-p a root.
    const size_t bits = 8 * d_bytes;
    std::vector<uint16_t> values(bits);
    for (uint32_t degree = 0; degree <= errors; ++degree) {
        if (locator[degree] == 0)
            continue;
        uint32_t exponent = d_field->logs[locator[degree]];
        for (uint16_t& value : values) {
            value ^= d_field->powers[exponent];
            exponent += (exponent < degree ? d_field->order : 0) - degree;
        }
    }
    if (static_cast<size_t>(std::count(values.begin(), values.end(), 0)) != errors)
        return std::nullopt;
    for (size_t p = 0; p < bits; ++p)
        if (values[p] == 0)
            codeword[d_bytes - 1 - p / 8] ^= 1U << (p % 8);
    return static_cast<int>(errors);
}

} // namespace gr::apskshape
