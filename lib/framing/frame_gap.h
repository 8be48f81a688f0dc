#pragma once

#include <cstddef>

namespace gr::apskshape
{

//! What the earlier stages know of the time between the last good frame and this one.
struct frame_gap {
    size_t lost = 0;          //!< frames that were found and counted, but failed or were dropped
    size_t unread = 0;        //!< frames in an unknown mode, or with an unknown payload
    size_t absent = 0;        //!< frames that were not found, though the time fits this many
    size_t stray_symbols = 0; //!< about how much signal there was that no frame explains
    size_t overlaps = 0;      //!< headers that came before the last frame's end

    //! Whether the signal was other than whole frames, as where samples were dropped or repeated.
    bool jumps() const { return absent == 0 && (stray_symbols > 0 || overlaps > 0); }

    //! The fewest frames that passed unseen. The rest of a frame that failed may seem stray too.
    size_t unseen() const
    {
        return absent > 0 ? absent : stray_symbols > 0 && lost + unread == 0 ? 1 : 0;
    }

    frame_gap& operator+=(const frame_gap& other)
    {
        lost += other.lost;
        unread += other.unread;
        absent += other.absent;
        stray_symbols += other.stray_symbols;
        overlaps += other.overlaps;
        return *this;
    }
};

} // namespace gr::apskshape
