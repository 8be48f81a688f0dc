#pragma once

#include "pls.h"
#include <gnuradio/apskshape/air_mode.h>
#include <array>

// The physical-layer frame of ETSI EN 302 307-1 and -2, 5.5, this project's extension of it, and
// its frames with spread and lean pilots. docs/waveform.md specifies ours.

namespace gr::apskshape::physical
{

constexpr size_t sof_symbols = 26, pls_symbols = 64;
constexpr size_t header_symbols = sof_symbols + pls_symbols;
constexpr size_t extended_header_symbols = header_symbols + pls_symbols;
constexpr size_t pilot_symbols = 36, symbols_between_pilots = 1440;

//! The reserved MODCOD 29, with pilots: another 64 symbols name the mode.
constexpr int extension_pls = 29 << 2 | 1;

// A frame with single pilots starts with two chirps, then a word that holds a version and a mode.
constexpr size_t chirp_symbols = 48, word_symbols = 64;
constexpr size_t spread_header_symbols = 2 * chirp_symbols + word_symbols;
constexpr int word_bits = 12, word_number_bits = 10;

constexpr size_t longest_header = spread_header_symbols;

//! Whether a header can name this mode.
bool can_name(air_id id, pilot_layout pilots);

/*!
 * The header's symbols, which are the same under every Gold code. With pilot blocks there are 90
 * or, for our own modes, 154. DVB-S2X turns the 64 after the start by a quarter turn.
 */
std::vector<symbol> header(air_id id, pilot_layout pilots = pilot_layout::blocks);

//! The version that a frame with single pilots has. Each is unknown to the releases before it.
int version_of(air_id id, pilot_layout pilots);
int word_of(air_id id, pilot_layout pilots);
//! The header of such a frame, for any word.
std::vector<symbol> spread_header(int word);
//! Code bit i of a word is the parity of the word's bits that mask i picks.
const std::array<uint16_t, 2 * word_symbols>& word_masks();

//! The quarter turns that scramble the first `count` symbols of a frame. The first 90 have none.
std::vector<symbol> scrambling(int gold, size_t count);
int checked_gold(int gold);

std::vector<symbol> dummy_frame(int gold = 0);

struct span {
    size_t start, length;

    size_t end() const { return start + length; }
};

//! Known symbols at equal steps, near enough together that the carrier's phase holds over them.
struct run {
    size_t start, step, count;

    size_t end() const { return start + step * count; }
    double centre() const { return static_cast<double>(2 * start + step * (count - 1)) / 2; }
};

//! The length of a frame, without the work of making it.
size_t frame_symbols(const air_mode& mode, pilot_layout pilots);

//! Where a frame's known symbols are, and what they are. Estimators ask it nothing else.
class frame_format
{
public:
    frame_format(const air_mode& mode, pilot_layout pilots);

    //! With no pilots, the next frame's header closes the gap, so it is taken to be part of this
    //! one.
    frame_format as_received() const;

    bool has_pilots() const { return d_has_pilots; }
    //! Whether it has some, but fewer than one symbol in 64.
    bool has_sparse_pilots() const;
    //! The most data symbols in a row.
    size_t longest_gap() const;
    //! The header, then each block of pilots, or as many single ones as fix the phase to about a
    //! quarter of a radian at this N0.
    std::vector<run> runs(double n0) const;

    size_t length() const { return d_known_symbols.size(); }
    //! The header, then each block of pilots, or each single one. Without pilots, just the header.
    const std::vector<span>& known() const { return d_known; }
    //! The symbols of the code. The padding that ends a frame of 128APSK is in neither list.
    const std::vector<span>& data() const { return d_data; }
    //! The frame as sent, with zeros for its data.
    const std::vector<symbol>& known_symbols() const { return d_known_symbols; }
    //! The quarter turn of each pilot and data symbol, by its place in the frame.
    const std::vector<symbol>& scrambling() const { return d_scrambling; }

    void assemble(const symbol* data, symbol* frame) const;
    void extract(const symbol* frame, symbol* data) const;

private:
    void add_data(size_t count);
    void add_pilots(size_t count);
    void add_known(symbol point, size_t count);

    bool d_has_pilots;
    std::vector<span> d_known, d_data;
    std::vector<symbol> d_known_symbols, d_scrambling;
};

} // namespace gr::apskshape::physical
