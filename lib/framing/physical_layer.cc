#include "physical_layer.h"
#include "coding/require.h"
#include <algorithm>

namespace gr::apskshape::physical
{
namespace
{

constexpr uint64_t sof_bits = 0x18d2e82, pls_scrambling = 0x719d83c953422dfa;
constexpr symbol pilot(M_SQRT1_2, M_SQRT1_2);
constexpr size_t dummy_symbols = 36 * 90;

//! The (64, 7) code of 5.5.2.4: a Reed-Muller word, each bit followed by itself plus the last bit.
uint64_t pls_code(unsigned value)
{
    uint64_t word = 0;
    for (unsigned i = 0; i < 32; ++i) {
        unsigned bit = value >> 1;
        for (unsigned row = 0; row < 5; ++row)
            bit ^= value >> (6 - row) & i >> row;
        word = word << 2 | (bit & 1) << 1 | ((bit ^ value) & 1);
    }
    return word ^ pls_scrambling;
}

void append_pi2_bpsk(uint64_t bits, size_t count, std::vector<symbol>& out)
{
    while (count-- > 0) {
        const symbol point = out.size() % 2 == 0 ? pilot : -std::conj(pilot);
        out.push_back(((bits >> count) & 1 ? -point : point) * scrambling()[out.size()]);
    }
}

void append_pilots(size_t count, std::vector<symbol>& out)
{
    while (count-- > 0)
        out.push_back(pilot * scrambling()[out.size()]);
}

} // namespace

// None for the first 90 symbols, then Gold sequence 0 (5.5.4).
const std::vector<symbol>& scrambling()
{
    static const std::vector<symbol> rotations = [] {
        constexpr size_t period = (1 << 18) - 1;
        std::vector<uint8_t> x(period), y(period, 1);
        x[0] = 1;
        for (size_t i = 0; i + 18 < period; ++i) {
            x[i + 18] = x[i + 7] ^ x[i];
            y[i + 18] = y[i + 10] ^ y[i + 7] ^ y[i + 5] ^ y[i];
        }
        constexpr symbol quarter_turns[] = { { 1, 0 }, { 0, 1 }, { -1, 0 }, { 0, -1 } };
        std::vector<symbol> all(header_symbols, 1);
        for (size_t i = 0, later = 1 << 17; later < period; ++i, ++later)
            all.push_back(quarter_turns[2 * (x[later] ^ y[later]) + (x[i] ^ y[i])]);
        return all;
    }();
    return rotations;
}

bool can_name(air_id id, pilot_layout pilots)
{
    if (pilots == pilot_layout::spread)
        return id.family == mode_family::own && id.number >= 0 && id.number < 1 << word_number_bits;
    const bool reserved =
        id.is_dummy() || (id.family == mode_family::dvbs2 && id.number == extension_pls);
    return id.number >= 0 && id.number < 128 && !reserved;
}

// A subcode of the dual of a double-error-correcting BCH code, so that any two words differ in at
// least 56 of their 128 bits (MacWilliams and Sloane, chapter 15).
const std::array<uint16_t, 2 * word_symbols>& word_masks()
{
    static const auto masks = [] {
        constexpr size_t order = 127;
        std::array<unsigned, order> powers = { 1 }; // of a root of x^7 + x + 1
        for (size_t i = 1; i < order; ++i)
            powers[i] = powers[i - 1] << 1 ^ (powers[i - 1] & 0x40 ? 0x83 : 0);
        std::array<uint16_t, 2 * word_symbols> all{};
        for (size_t i = 0; i < order; ++i)
            all[i] = static_cast<uint16_t>((powers[3 * i % order] & 0x1f) << 7 | powers[i]);
        return all;
    }();
    return masks;
}

std::vector<symbol> spread_header(int word)
{
    std::vector<symbol> symbols;
    for (const double direction : { 1, -1 }) {
        for (size_t i = 0; i < chirp_symbols; ++i) {
            const double from_middle = static_cast<double>(i) - (chirp_symbols - 1) / 2.0;
            symbols.emplace_back(
                std::polar(1.0, direction * M_PI * from_middle * from_middle / chirp_symbols));
        }
    }
    const auto part = [&](size_t bit) {
        return __builtin_parity(word & word_masks()[bit]) != 0 ? -pilot.real() : pilot.real();
    };
    for (size_t i = 0; i < word_symbols; ++i)
        symbols.push_back(symbol(part(2 * i), part(2 * i + 1)) * scrambling()[symbols.size()]);
    return symbols;
}

std::vector<symbol> header(air_id id, pilot_layout pilots)
{
    if (pilots == pilot_layout::spread)
        return spread_header(id.number); // version 0
    const bool extended = id.family == mode_family::own;
    std::vector<symbol> symbols;
    append_pi2_bpsk(sof_bits, sof_symbols, symbols);
    append_pi2_bpsk(pls_code(extended ? extension_pls : id.number), pls_symbols, symbols);
    if (extended)
        append_pi2_bpsk(pls_code(id.number), pls_symbols, symbols);
    return symbols;
}

std::vector<symbol> dummy_frame()
{
    auto symbols = header({});
    append_pilots(dummy_symbols, symbols);
    return symbols;
}

frame_format::frame_format(const air_mode& mode, pilot_layout pilots) : d_pilots(pilots)
{
    require(
        can_name(mode.identity(), pilots), "mode ", mode.name(),
        pilots == pilot_layout::spread
            ? " is standard DVB-S2, which has no spread pilots; use pilot blocks, or another mode"
            : " has a number that only frames with spread pilots can carry; use those");
    d_known_symbols = header(mode.identity(), pilots);
    d_known.push_back({ 0, length() });
    const bool spread = pilots == pilot_layout::spread;
    // Our frames with pilot blocks also end on one, so that no data lies beyond the last known
    // phase.
    const bool ends_on_pilots = !spread && mode.identity().family == mode_family::own;
    for (size_t left = mode.coding()->symbols(); left > 0;) {
        const size_t spread_run = d_data.empty() ? pilot_period / 2 : pilot_period - 1;
        add_data(std::min(left, spread ? spread_run : symbols_between_pilots));
        left -= d_data.back().length;
        if (left > 0 || ends_on_pilots)
            add_pilots(spread ? 1 : pilot_symbols);
    }
}

void frame_format::add_data(size_t count)
{
    d_data.push_back({ length(), count });
    d_known_symbols.resize(length() + count);
}

void frame_format::add_pilots(size_t count)
{
    d_known.push_back({ length(), count });
    append_pilots(count, d_known_symbols);
}

void frame_format::assemble(const symbol* data, symbol* frame) const
{
    const symbol* const rotations = scrambling().data();
    std::copy(d_known_symbols.begin(), d_known_symbols.end(), frame);
    for (const span part : d_data)
        for (size_t i = part.start; i < part.end(); ++i)
            frame[i] = *data++ * rotations[i];
}

void frame_format::extract(const symbol* frame, symbol* data) const
{
    const symbol* const rotations = scrambling().data();
    for (const span part : d_data)
        for (size_t i = part.start; i < part.end(); ++i)
            *data++ = frame[i] * std::conj(rotations[i]);
}

} // namespace gr::apskshape::physical
