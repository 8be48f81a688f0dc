#include "physical_layer.h"
#include <algorithm>

namespace gr::apskshape::physical
{
namespace
{

constexpr uint64_t sof_bits = 0x18d2e82, pls_scrambling = 0x719d83c953422dfa;
constexpr symbol pilot(M_SQRT1_2, M_SQRT1_2);
constexpr size_t dummy_symbols = 36 * 90;

//! The rotation of each symbol of a frame: none in the header, then Gold sequence 0 (5.5.4).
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

bool can_name(air_id id)
{
    const bool reserved =
        id.is_dummy() || (id.family == mode_family::dvbs2 && id.number == extension_pls);
    return id.number >= 0 && id.number < 128 && !reserved;
}

std::vector<symbol> header(air_id id)
{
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

frame_format::frame_format(const air_mode& mode) : d_known_symbols(header(mode.identity()))
{
    d_known.push_back({ 0, length() });
    for (size_t left = mode.coding()->symbols(); left > 0;) {
        d_data.push_back({ length(), std::min(left, symbols_between_pilots) });
        d_known_symbols.resize(d_data.back().end());
        left -= d_data.back().length;
        // An extended frame also ends on pilots, so that no data lies beyond the last known phase.
        if (left > 0 || mode.identity().family == mode_family::own) {
            d_known.push_back({ length(), pilot_symbols });
            append_pilots(pilot_symbols, d_known_symbols);
        }
    }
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
