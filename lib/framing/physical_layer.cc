#include "physical_layer.h"
#include "coding/aligned_vector.h"
#include "coding/require.h"
#include "dsp/kernels.h"
#include <algorithm>

namespace gr::apskshape::physical
{
namespace
{

constexpr uint64_t sof_bits = 0x18d2e82;
constexpr symbol pilot(M_SQRT1_2, M_SQRT1_2), quarter_turn(0, 1);
constexpr size_t gold_period = (1 << 18) - 1;

symbol header_turn(size_t index)
{
    static const std::vector<symbol> rotations = scrambling(0, longest_header);
    return rotations[index];
}

void append_pi2_bpsk(uint64_t bits, size_t count, std::vector<symbol>& out, symbol turn = 1)
{
    while (count-- > 0) {
        const symbol point = turn * (out.size() % 2 == 0 ? pilot : -std::conj(pilot));
        out.push_back(((bits >> count) & 1 ? -point : point) * header_turn(out.size()));
    }
}

//! One that rises, and one that falls.
std::vector<symbol> chirps()
{
    std::vector<symbol> symbols;
    for (const double direction : { 1, -1 }) {
        for (size_t i = 0; i < chirp_symbols; ++i) {
            const double from_middle = static_cast<double>(i) - (chirp_symbols - 1) / 2.0;
            symbols.emplace_back(
                std::polar(1.0, direction * M_PI * from_middle * from_middle / chirp_symbols));
        }
    }
    return symbols;
}

//! The two m-sequences of which every Gold code is made (5.5.4).
struct gold_parts {
    gold_parts()
    {
        x[0] = 1;
        for (size_t i = 0; i + 18 < gold_period; ++i) {
            x[i + 18] = x[i + 7] ^ x[i];
            y[i + 18] = y[i + 10] ^ y[i + 7] ^ y[i + 5] ^ y[i];
        }
    }

    std::vector<uint8_t> x = std::vector<uint8_t>(gold_period);
    std::vector<uint8_t> y = std::vector<uint8_t>(gold_period, 1);
};

//! Where a format puts its pilots.
struct pilot_pattern {
    size_t first_data, data; //!< symbols before the first pilots, and between the others
    size_t pilots;           //!< in a row
    bool closes;             //!< pilots follow the last data too
};

pilot_pattern pattern_of(air_id id, pilot_layout layout)
{
    constexpr pilot_pattern none = { SIZE_MAX, SIZE_MAX, 0, false };
    constexpr pilot_pattern spread = { 16, 31, 1, false }, lean = { 112, 127, 1, false };
    constexpr pilot_pattern blocks = { symbols_between_pilots, symbols_between_pilots,
                                       pilot_symbols, false };
    // Our own frames end on a block, so that no data lies beyond the last known phase.
    constexpr pilot_pattern closed_blocks = { blocks.first_data, blocks.data, blocks.pilots, true };
    if (id.family == mode_family::dvbs2)
        return pls::has_pilots(id.number) ? blocks : none;
    return layout == pilot_layout::blocks ? closed_blocks
           : layout == pilot_layout::lean ? lean
                                          : spread;
}

} // namespace

int checked_gold(int gold)
{
    require(gold >= 0 && gold < air_mode::gold_codes, "gold is ", gold,
            "; use a Gold code of 0 to ", air_mode::gold_codes - 1);
    return gold;
}

std::vector<symbol> scrambling(int gold, size_t count)
{
    static const gold_parts parts;
    const auto shift = static_cast<size_t>(checked_gold(gold));
    const auto z = [&](size_t i) {
        return parts.x[(i + shift) % gold_period] ^ parts.y[i % gold_period];
    };
    constexpr symbol quarter_turns[] = { { 1, 0 }, { 0, 1 }, { -1, 0 }, { 0, -1 } };
    std::vector<symbol> rotations(count, 1);
    for (size_t i = 0; i + header_symbols < count; ++i)
        rotations[i + header_symbols] = quarter_turns[2 * z(i + (1 << 17)) + z(i)];
    return rotations;
}

bool can_name(air_id id, pilot_layout pilots)
{
    if (pilots != pilot_layout::blocks)
        return id.family == mode_family::own && id.number >= 0 && id.number < 1 << word_number_bits;
    const bool reserved =
        id.is_dummy() || (id.family == mode_family::dvbs2 && id.number == extension_pls);
    const int numbers = id.family == mode_family::dvbs2 ? pls::values : pls::first_s2x;
    return id.number >= 0 && id.number < numbers && !reserved;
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

int version_of(air_id id, pilot_layout pilots)
{
    const bool is_later_preset = id.number >= 128 && id.number < 512;
    return pilots == pilot_layout::lean ? 1 : is_later_preset ? 2 : 0;
}

int word_of(air_id id, pilot_layout pilots)
{
    return version_of(id, pilots) << word_number_bits | id.number;
}

std::vector<symbol> spread_header(int word)
{
    static const std::vector<symbol> start = chirps();
    std::vector<symbol> symbols = start;
    const auto part = [&](size_t bit) {
        return __builtin_parity(word & word_masks()[bit]) != 0 ? -pilot.real() : pilot.real();
    };
    for (size_t i = 0; i < word_symbols; ++i)
        symbols.push_back(symbol(part(2 * i), part(2 * i + 1)) * header_turn(symbols.size()));
    return symbols;
}

std::vector<symbol> header(air_id id, pilot_layout pilots)
{
    if (pilots != pilot_layout::blocks)
        return spread_header(word_of(id, pilots));
    const bool extended = id.family == mode_family::own;
    std::vector<symbol> symbols;
    append_pi2_bpsk(sof_bits, sof_symbols, symbols);
    const int value = extended ? extension_pls : id.number;
    append_pi2_bpsk(pls::code_word(value), pls_symbols, symbols,
                    value >= pls::first_s2x ? quarter_turn : 1);
    if (extended)
        append_pi2_bpsk(pls::code_word(id.number), pls_symbols, symbols);
    return symbols;
}

std::vector<symbol> dummy_frame(int gold)
{
    auto symbols = header({});
    const auto rotations = scrambling(gold, pls::frame_symbols(0));
    while (symbols.size() < rotations.size())
        symbols.push_back(pilot * rotations[symbols.size()]);
    return symbols;
}

size_t frame_symbols(const air_mode& mode, pilot_layout pilots)
{
    require(can_name(mode.identity(), pilots), "mode ", mode.name(),
            pilots != pilot_layout::blocks
                ? " is standard DVB-S2, which has no spread pilots nor lean ones; use pilot "
                  "blocks, or another mode"
                : " has a number that only frames with spread or lean pilots can carry; use those");
    const pilot_pattern pattern = pattern_of(mode.identity(), pilots);
    const size_t symbols = mode.coding()->symbols();
    const size_t between =
        symbols > pattern.first_data ? (symbols - pattern.first_data - 1) / pattern.data + 1 : 0;
    const bool standard = mode.identity().family == mode_family::dvbs2;
    return header(mode.identity(), pilots).size() +
           round_up(symbols, standard ? pls::slot_symbols : 1) +
           (between + (pattern.closes ? 1 : 0)) * pattern.pilots;
}

frame_format::frame_format(const air_mode& mode, pilot_layout pilots)
    : d_scrambling(physical::scrambling(mode.gold(), frame_symbols(mode, pilots)))
{
    d_known_symbols = header(mode.identity(), pilots);
    d_known.push_back({ 0, length() });
    const size_t symbols = mode.coding()->symbols();
    const pilot_pattern pattern = pattern_of(mode.identity(), pilots);
    for (size_t left = symbols; left > 0;) {
        add_data(std::min(left, d_data.empty() ? pattern.first_data : pattern.data));
        left -= d_data.back().length;
        if (left > 0 || pattern.closes)
            add_pilots(pattern.pilots);
    }
    d_has_pilots = d_known.size() > 1;
    // Labels of all ones fill the last slot (EN 302 307-2, 5.3.3). Only 128APSK needs any.
    add_known(mode.coding()->points().points().back(), d_scrambling.size() - length());
}

frame_format frame_format::as_received() const
{
    frame_format longer = *this;
    if (!d_has_pilots) {
        const span header = d_known[0];
        longer.d_known.push_back({ length(), header.length });
        longer.d_known_symbols.insert(longer.d_known_symbols.end(), d_known_symbols.data(),
                                      d_known_symbols.data() + header.length);
        longer.d_scrambling.resize(longer.length(), 1);
    }
    return longer;
}

bool frame_format::has_sparse_pilots() const
{
    return d_has_pilots && 64 * d_known[1].length < longest_gap();
}

size_t frame_format::longest_gap() const
{
    const auto is_shorter = [](span a, span b) { return a.length < b.length; };
    return std::max_element(d_data.begin(), d_data.end(), is_shorter)->length;
}

std::vector<run> frame_format::runs(double n0) const
{
    const auto singles = static_cast<size_t>(std::clamp(10 * n0, 4.0, 48.0));
    std::vector<run> found;
    for (size_t i = 0; i < d_known.size();) {
        const span first = d_known[i];
        const size_t count = first.length > 1 ? 1 : std::min(singles, d_known.size() - i);
        found.push_back(count > 1 ? run{ first.start, d_known[i + 1].start - first.start, count }
                                  : run{ first.start, 1, first.length });
        i += count;
    }
    return found;
}

void frame_format::add_data(size_t count)
{
    d_data.push_back({ length(), count });
    d_known_symbols.resize(length() + count);
}

void frame_format::add_pilots(size_t count)
{
    d_known.push_back({ length(), count });
    add_known(pilot, count);
}

void frame_format::add_known(symbol point, size_t count)
{
    while (count-- > 0)
        d_known_symbols.push_back(point * d_scrambling[length()]);
}

void frame_format::assemble(const symbol* data, symbol* frame) const
{
    std::copy(d_known_symbols.begin(), d_known_symbols.end(), frame);
    for (const span part : d_data) {
        kernels().multiply(data, &d_scrambling[part.start], false, part.length, frame + part.start);
        data += part.length;
    }
}

void frame_format::extract(const symbol* frame, symbol* data) const
{
    for (const span part : d_data) {
        kernels().multiply(frame + part.start, &d_scrambling[part.start], true, part.length, data);
        data += part.length;
    }
}

} // namespace gr::apskshape::physical
