#include "bits.h"
#include "require.h"
#include <gnuradio/apskshape/bch_code.h>
#include <algorithm>
#include <set>

namespace gr::apskshape
{
namespace
{
int field_bits(size_t codeword_bytes, bool large)
{
    return codeword_bytes < 2048 && !large ? 14 : codeword_bytes < 8192 ? 16 : 18;
}
} // namespace

struct bch_code::field {
    field(int bits, uint32_t primitive)
        : order((1U << bits) - 1), powers(2 * size_t{ order }), logs(order + 1)
    {
        for (uint32_t exponent = 0, x = 1; exponent < order; ++exponent) {
            powers[exponent] = powers[exponent + order] = x;
            logs[x] = exponent;
            x = x << 1 ^ (x >> (bits - 1) ? primitive : 0);
        }
    }

    static const field& of(int bits)
    {
        if (bits == 18) {
            static const field long_frames(18, 0x40081);
            return long_frames;
        }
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

    /*!
     * Whether a polynomial of degree 2 or more has as many different roots. Then it divides
     * x^(order + 1) - x, which is far quicker to test than they are to find.
     */
    bool splits(const std::vector<uint32_t>& polynomial) const
    {
        const size_t degree = polynomial.size() - 1;
        if (polynomial.back() == 0)
            return false;
        std::vector<uint32_t> x(degree);
        x[1] = 1;
        std::vector<uint32_t> power = x;
        for (uint32_t exponent = 1; exponent < order; exponent *= 2) {
            std::vector<uint32_t> square(2 * degree);
            for (size_t i = 0; i < degree; ++i)
                square[2 * i] = times(power[i], power[i]);
            for (; square.size() > degree; square.pop_back()) {
                const uint32_t factor = times(square.back(), inverse(polynomial.back()));
                for (size_t i = 0; i < degree; ++i)
                    square[square.size() - 1 - degree + i] ^= times(factor, polynomial[i]);
            }
            power = std::move(square);
        }
        return power == x;
    }

    uint32_t order;
    std::vector<uint32_t> powers, logs;
};

size_t bch_code::parity_bytes(size_t codeword_bytes, int errors, bool large_field)
{
    require(errors == 12 ||
                (field_bits(codeword_bytes, large_field) == 16 && (errors == 8 || errors == 10)),
            "the BCH code cannot correct ", errors, " errors; use 12, or 8 or 10 in normal frames");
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
    // The remainders are linear, so those of single bits give all the others.
    d_byte_remainders.resize(size_t{ 8 } * 256);
    remainder r = feedback;
    for (size_t bit = 0; bit < 64; ++bit) {
        remainder* const table = &d_byte_remainders[bit / 8 * 256];
        for (size_t value = size_t{ 1 } << bit % 8, lower = 0; lower < value; ++lower)
            for (size_t word = 0; word < r.size(); ++word)
                table[value + lower][word] = table[lower][word] ^ r[word];
        const uint64_t mask = -(r[0] >> 63);
        for (size_t word = 0; word < r.size(); ++word)
            r[word] = (r[word] << 1 | (word + 1 < r.size() ? r[word + 1] >> 63 : 0)) ^
                      (feedback[word] & mask);
    }
}

bch_code::parity bch_code::parity_of(const uint8_t* message) const
{
    remainder r{};
    const auto take = [&r, tables = d_byte_remainders.data()](uint64_t word) {
        using pair = uint64_t __attribute__((vector_size(16)));
        word ^= r[0];
        pair high = { r[1], r[2] }, low = { r[3], 0 };
        for (size_t byte = 0; byte < 8; ++byte, word >>= 8) {
            const remainder& step = tables[byte * 256 + (word & 0xff)];
            high ^= pair{ step[0], step[1] };
            low ^= pair{ step[2], step[3] };
        }
        r = { high[0], high[1], low[0], low[1] };
    };
    uint64_t first = 0;
    for (size_t i = 0; i < message_bytes() % 8; ++i)
        first = first << 8 | *message++;
    take(first);
    for (size_t word = 0; word < message_bytes() / 8; ++word)
        take(big_endian_at(message + 8 * word));
    parity bytes{};
    for (size_t i = 0; i < bytes.size(); ++i)
        bytes[i] = static_cast<uint8_t>(r[i / 8] >> (56 - i % 8 * 8));
    return bytes;
}

void bch_code::encode(uint8_t* codeword) const
{
    std::copy_n(parity_of(codeword).begin(), d_bytes - message_bytes(), codeword + message_bytes());
}

//! Berlekamp and Massey's algorithm, on the syndromes of the word's remainder.
std::vector<uint32_t> bch_code::error_locator(const parity& residue) const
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
    if (errors > static_cast<size_t>(d_errors) || (errors > 1 && !d_field->splits(locator)))
        return std::nullopt;

    // Chien's search: an error in the coefficient of x^p makes alpha^-p a root.
    const size_t bits = 8 * d_bytes;
    std::vector<uint32_t> values(bits);
    for (uint32_t degree = 0; degree <= errors; ++degree) {
        if (locator[degree] == 0)
            continue;
        uint32_t exponent = d_field->logs[locator[degree]];
        for (uint32_t& value : values) {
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
