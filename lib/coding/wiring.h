#pragma once

#include "aligned_vector.h"
#include "index_map.h"
#include <gnuradio/apskshape/mode.h>

namespace gr::apskshape
{

//! Bits stored plane by plane: bit b of symbol or block i stands at b * stride + i.
struct plane_shape {
    plane_shape(size_t items, size_t planes)
        : items(items), planes(planes), stride(round_up(items, vector_bytes))
    {
    }

    size_t size() const { return planes * stride; }

    //! Where the index-th bit in transmission order stands.
    size_t position(size_t index) const { return index % planes * stride + index / planes; }

    size_t items, planes, stride;
};

/*!
 * A mode's interleavers, separator and combiner, composed into two maps onto one buffer. The
 * buffer holds the label planes (z) and then the shaping code's message planes (d).
 */
struct wiring {
    explicit wiring(const mode& mode);

    size_t buffer_size() const { return labels.size() + messages.size(); }

    plane_shape labels, messages, codewords;
    //! From the LDPC codeword, in grouped order.
    index_map code_bits;
    //! From each of the shaping code's codeword planes (c).
    std::vector<index_map> shaped_bits;
};

} // namespace gr::apskshape
