#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

// What the standards make of a header's 8-bit PLS value: 0 to 127 in DVB-S2 (ETSI EN 302 307-1,
// 5.5.2), and 128 to 255 in DVB-S2X (EN 302 307-2, 5.5.2).

namespace gr::apskshape::pls
{

constexpr int values = 256, first_s2x = 128;
constexpr size_t slot_symbols = 90;

//! The header's 64 bits after its start, first bit most significant, with their scrambling.
uint64_t code_word(int value);

//! For a value that names a mode. The reserved values and VL-SNR do not follow this rule.
constexpr bool has_pilots(int value) { return (value & 1) != 0; }

//! The whole frame, with its header and pilots. It is 0 where the standards leave that open.
size_t frame_symbols(int value);

//! Such as "DVB-S2X VL-SNR set 1" or "DVB-S2 8PSK". It serves where no mode has the value.
std::string name(int value);

} // namespace gr::apskshape::pls
