#include "pls.h"
#include "physical_layer.h"
#include <algorithm>

namespace gr::apskshape::pls
{
namespace
{

constexpr size_t normal_bits = 64800, short_bits = 16200, dummy_slots = 36;
constexpr int very_low_snr_set_1 = 129, very_low_snr_set_2 = 131, first_short_s2x = 216;
//! From here on, every value has pilots.
constexpr int first_of_last_reserved = 250;

//! The values up to `last` have this many bits a symbol.
struct run {
    int last, bits;
};

// EN 302 307-1, table 12, and EN 302 307-2, tables 17a and 17b. A VL-SNR frame is as long as one of
// QPSK or 16APSK with pilots, so that a receiver which cannot read it can skip it.
constexpr run runs[] = {
    { 3, 0 },   { 47, 2 },  { 71, 3 },  { 95, 4 },  { 115, 5 },  { 127, 0 }, { 128, 3 },
    { 129, 2 }, { 131, 4 }, { 137, 2 }, { 147, 3 }, { 173, 4 },  { 183, 5 }, { 199, 6 },
    { 203, 7 }, { 215, 8 }, { 227, 2 }, { 235, 3 }, { 245, 4 },  { 249, 5 }, { 250, 3 },
    { 251, 4 }, { 252, 5 }, { 253, 6 }, { 254, 8 }, { 255, 10 },
};

size_t bits_per_symbol(int value)
{
    const auto* const found = std::find_if(std::begin(runs), std::end(runs),
                                           [&](run each) { return value <= each.last; });
    return value < 0 || found == std::end(runs) ? 0 : found->bits;
}

bool is_dummy(int value) { return value >= 0 && value < 4; }

bool is_short(int value)
{
    if (value < first_s2x)
        return (value & 2) != 0;
    return value >= first_short_s2x && value < first_of_last_reserved;
}

bool is_reserved(int value)
{
    if (value < first_s2x) // no short frame has rate 9/10
        return value >> 2 > 28 || (is_short(value) && (value >> 2 == 11 || value >> 2 == 17 ||
                                                       value >> 2 == 23 || value >> 2 == 28));
    const int even = value & ~1;
    return value == 128 || value == 130 || even == 176 || even == 188 || even == 192 ||
           even == 196 || value >= first_of_last_reserved;
}

} // namespace

// A Reed-Muller word, each bit followed by itself plus the value's last bit (5.5.2.4). DVB-S2X adds
// a row to the generator, for the value's first bit.
uint64_t code_word(int value)
{
    constexpr uint64_t scrambling = 0x719d83c953422dfa;
    constexpr uint32_t s2x_row = 0x90ac2ddd;
    const auto bits = static_cast<unsigned>(value);
    uint64_t word = 0;
    for (unsigned i = 0; i < 32; ++i) {
        unsigned bit = bits >> 1 ^ (bits >> 7 & s2x_row >> (31 - i));
        for (unsigned row = 0; row < 5; ++row)
            bit ^= bits >> (6 - row) & i >> row;
        word = word << 2 | (bit & 1) << 1 | ((bit ^ bits) & 1);
    }
    return word ^ scrambling;
}

size_t frame_symbols(int value)
{
    if (is_dummy(value))
        return physical::header_symbols + dummy_slots * slot_symbols;
    const size_t slot_bits = bits_per_symbol(value) * slot_symbols;
    if (slot_bits == 0)
        return 0;
    const size_t slots = ((is_short(value) ? short_bits : normal_bits) + slot_bits - 1) / slot_bits;
    const size_t data = slots * slot_symbols;
    const bool pilots = has_pilots(value) || value >= first_of_last_reserved;
    const size_t blocks = pilots ? (data - 1) / physical::symbols_between_pilots : 0;
    return physical::header_symbols + data + blocks * physical::pilot_symbols;
}

std::string name(int value)
{
    const std::string standard = value < first_s2x ? "DVB-S2 " : "DVB-S2X ";
    if (is_dummy(value))
        return standard + "dummy frame";
    if (value == very_low_snr_set_1 || value == very_low_snr_set_2)
        return standard + "VL-SNR set " + (value == very_low_snr_set_1 ? "1" : "2");
    const size_t bits = bits_per_symbol(value);
    if (is_reserved(value) || bits == 0)
        return standard + "reserved PLS value " + std::to_string(value);
    return standard +
           (bits == 2 ? "QPSK" : std::to_string(1 << bits) + (bits == 3 ? "PSK" : "APSK"));
}

} // namespace gr::apskshape::pls
