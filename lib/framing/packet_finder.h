#pragma once

#include "input_state.h"
#include <gnuradio/apskshape/payload.h>

namespace gr::apskshape
{

/*!
 * Finds the 188-byte packets of a transport stream, which may stand 188, 192 (after a time stamp),
 * 204 or 208 (before Reed-Solomon parity) bytes apart.
 *
 * One byte in 256 looks like a sync byte, so it locks only on a run of them at one stride. It gives
 * out a packet only once the next sync byte shows that the packet was not cut short.
 */
class packet_finder
{
public:
    void add(const uint8_t* bytes, size_t count);

    //! The next packet, valid until the next call, or null if that needs more bytes.
    const uint8_t* next(input_state input);

    //! Bytes that were in no whole packet, nor in its time stamp or parity.
    uint64_t skipped_bytes() const { return d_skipped; }

private:
    size_t left() const { return d_bytes.size() - d_position; }
    bool has_run(size_t start, size_t stride, input_state input) const;
    int plausibility(size_t start, size_t stride) const;
    bool lock(input_state input);

    std::vector<uint8_t> d_bytes;
    size_t d_position = 0;
    size_t d_stride = 0; //!< 0 until locked
    //! While locked, the bytes from d_position to the next sync byte.
    size_t d_spacing = 0;
    uint64_t d_skipped = 0, d_skipped_at_lock = 0;
};

} // namespace gr::apskshape
