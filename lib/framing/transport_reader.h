#pragma once

#include "baseband.h"

namespace gr::apskshape
{

//! What the earlier stages know of the frames between the last good one and this.
struct frame_gap {
    size_t lost = 0;   //!< found and counted, but they failed or were dropped
    size_t unread = 0; //!< in an unknown mode, or with an unknown payload
    size_t absent = 0; //!< not found, though the time that passed fits this many

    frame_gap& operator+=(const frame_gap& other)
    {
        lost += other.lost;
        unread += other.unread;
        absent += other.absent;
        return *this;
    }
};

/*!
 * Takes transport packets out of baseband frames (ETSI EN 302 307-1, 5.1.4).
 *
 * The frames carry no number. A loss shows in the gap, in where the first packet starts, or in the
 * CRC that this packet carries of the one before it. Among several streams a gap may be another's,
 * so only the last two count there.
 *
 * Time stamps are dropped, and deleted null packets are put back (annex D).
 */
class transport_reader
{
public:
    //! Returns how many missing frames the gap's `lost` does not cover.
    size_t read(const baseband::header& header, const uint8_t* data, frame_gap gap, segment& out);

private:
    bool follows(size_t start, const uint8_t* data, size_t count) const;
    bool starts_afresh(size_t start, const uint8_t* data) const;
    size_t count_missing(size_t start, const uint8_t* data, size_t count, frame_gap gap,
                         segment& out);
    void deliver(segment& out);

    baseband::header d_last; //!< its stream and its packets' layout
    //! Whether d_partial starts on a packet and runs up to the next frame's data.
    bool d_aligned = false;
    std::vector<uint8_t> d_partial;
    std::optional<uint8_t> d_last_crc;
    //! Of the last two frames' data, the later first. 0 before there was one.
    std::array<size_t, 2> d_lengths{};
};

} // namespace gr::apskshape
