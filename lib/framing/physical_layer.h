#pragma once

#include <gnuradio/apskshape/air_mode.h>

// The physical-layer frame of ETSI EN 302 307-1, 5.5, and this project's extension of it.

namespace gr::apskshape::physical
{

constexpr size_t sof_symbols = 26, pls_symbols = 64;
constexpr size_t header_symbols = sof_symbols + pls_symbols;
constexpr size_t extended_header_symbols = header_symbols + pls_symbols;
constexpr size_t pilot_symbols = 36, symbols_between_pilots = 1440;

//! The reserved MODCOD 29, with pilots: another 64 symbols name the mode.
constexpr int extension_pls = 29 << 2 | 1;

//! Whether a header can name this mode.
bool can_name(air_id id);

//! The header's symbols: 90 of them or, for our own modes, 154.
std::vector<symbol> header(air_id id);

std::vector<symbol> dummy_frame();

struct span {
    size_t start, length;

    size_t end() const { return start + length; }
    double centre() const { return static_cast<double>(2 * start + length - 1) / 2; }
};

class frame_format
{
public:
    explicit frame_format(const air_mode& mode);

    size_t length() const { return d_known_symbols.size(); }
    //! The header, then each block of pilots.
    const std::vector<span>& known() const { return d_known; }
    const std::vector<span>& data() const { return d_data; }
    //! The frame as sent, with zeros for its data.
    const std::vector<symbol>& known_symbols() const { return d_known_symbols; }

    void assemble(const symbol* data, symbol* frame) const;
    void extract(const symbol* frame, symbol* data) const;

private:
    std::vector<span> d_known, d_data;
    std::vector<symbol> d_known_symbols;
};

} // namespace gr::apskshape::physical
