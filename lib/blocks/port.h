#pragma once

#include <gnuradio/apskshape/api.h>
#include <gnuradio/io_signature.h>
#include <cstdint>
#include <vector>

namespace gr::apskshape
{

enum class item_kind : uint8_t {
    bit,
    byte,
    symbol,
    llr,
    number,
    n0 //!< one for each item of the first input, which it must follow as the second
};

//! What one frame, word or symbol takes from an input or gives to an output.
struct port {
    item_kind kind;
    size_t items;
    bool optional = false;

    size_t item_size() const
    {
        if (kind == item_kind::symbol)
            return sizeof(symbol);
        return kind == item_kind::bit || kind == item_kind::byte ? 1 : sizeof(float);
    }
};

inline port port_of(item_kind kind, size_t items, bool optional = false)
{
    return { kind, items, optional };
}

inline gr::io_signature::sptr signature(const std::vector<port>& ports)
{
    std::vector<int> sizes;
    int needed = 0;
    for (const port& p : ports) {
        sizes.push_back(static_cast<int>(p.item_size()));
        needed += p.optional ? 0 : 1;
    }
    return gr::io_signature::makev(needed, static_cast<int>(ports.size()), sizes);
}

//! What a block works on: its mode's frames, or any number of single words or symbols.
enum class unit_kind : uint8_t { frame, word };

} // namespace gr::apskshape
