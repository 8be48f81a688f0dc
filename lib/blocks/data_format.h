#pragma once

#include "coding/require.h"
#include "coding/bits.h"
#include "port.h"
#include <gnuradio/apskshape/coding_blocks.h>
#include <algorithm>
#include <functional>
#include <vector>

namespace gr::apskshape
{

//! Converts between a stream's data and a frame's k information bits.
class data_format
{
public:
    data_format(size_t k, const data_options& options)
        : d_packed(options.packed), d_k(k), d_scrambling(8 * (k / 8 + 1))
    {
        require(!d_packed || k >= 8, "a frame has ", k,
                " bits, which is no whole byte; unset packed");
        if (options.scramble)
            unpack_bits(scrambling_bytes(k / 8 + 1).data(), k / 8 + 1, d_scrambling.data());
    }

    port data_port() const
    {
        return d_packed ? port_of(item_kind::byte, d_k / 8) : port_of(item_kind::bit, d_k);
    }

    std::vector<uint8_t> to_bits(const uint8_t* data) const
    {
        std::vector<uint8_t> bits(d_k);
        if (d_packed)
            unpack_bits(data, d_k / 8, bits.data());
        else
            std::copy_n(data, d_k, bits.data());
        scramble(bits);
        return bits;
    }

    void from_bits(std::vector<uint8_t> bits, uint8_t* data) const
    {
        scramble(bits);
        if (d_packed)
            pack_bits(bits.data(), d_k / 8, data);
        else
            std::copy_n(bits.data(), d_k, data);
    }

    size_t k() const { return d_k; }

private:
    void scramble(std::vector<uint8_t>& bits) const
    {
        std::transform(bits.begin(), bits.end(), d_scrambling.begin(), bits.begin(),
                       std::bit_xor<uint8_t>());
    }

    bool d_packed;
    size_t d_k;
    std::vector<uint8_t> d_scrambling;
};

} // namespace gr::apskshape
