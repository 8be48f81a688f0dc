#pragma once

#include "baseband.h"
#include "frame_gap.h"
#include "packet_layout.h"
#include <array>
#include <cstdint>
#include <optional>
#include <vector>

namespace gr::apskshape
{

/*!
 * Takes transport packets out of baseband frames (ETSI EN 302 307-1, 5.1.4).
 *
 * The frames carry no number. A loss shows in the gap, in where the first packet starts, or in the
 * CRC that this packet carries of the one before it. Among several streams a gap may be another's,
 * so only the last two count there.
 *
 * A packet that fails its CRC is left out. Time stamps are dropped, and deleted null packets are
 * put back (annex D).
 */
class transport_reader
{
public:
    //! A frame's header and data field, and the layout that `layout_of` has found in them.
    struct field {
        const baseband::header& header;
        const uint8_t* data;
        packet_layout layout;

        size_t start() const { return header.first_start.value_or(header.data_bytes); }
    };

    field examine(const baseband::header& header, const uint8_t* data) const;
    //! Whether the frame has content of its own, and does not go on from the last.
    bool is_out_of_turn(const field& frame, const frame_gap& gap) const;

    //! Returns how many missing frames the gap's `lost` does not cover.
    size_t read(const field& frame, const frame_gap& gap, segment& out);

private:
    //! How a frame fits to the last one.
    enum class join : uint8_t {
        none,      //!< its first packet starts elsewhere, or the CRC between them fails
        bad_crc,   //!< the lengths fit, but the packet that spans the two fails its CRC
        unchecked, //!< there is no CRC to test
        likely,    //!< a CRC holds that might do so after a loss too
        certain    //!< the two parts of a packet with content fit in length and in their CRC
    };

    bool is_alike(const field& frame) const;
    join join_of(const field& frame) const;
    bool starts_afresh(const field& frame) const;
    size_t count_missing(const field& frame, const frame_gap& gap, segment& out);
    void deliver(const uint8_t* body, bool has_crc, segment& out) const;
    void deliver_partial(segment& out);

    baseband::header d_last; //!< its stream and its packets' layout
    packet_layout d_layout = packet_layout::unknown;
    //! Whether d_partial starts on a packet and runs up to the next frame's data.
    bool d_aligned = false;
    std::vector<uint8_t> d_partial;
    std::optional<uint8_t> d_last_crc;
    //! Of the last two frames' data, the later first. 0 before there was one.
    std::array<size_t, 2> d_lengths{};
};

} // namespace gr::apskshape
