#pragma once

#include "stream_selector.h"
#include "transport_reader.h"
#include <gnuradio/apskshape/link_status.h>
#include <list>

namespace gr::apskshape
{

struct deframer_options {
    //! Which of several input streams to take. None takes the first, or with `whole_frames` all.
    std::optional<int> stream = std::nullopt;
    //! Deliver baseband frames as they are, whatever they carry.
    bool whole_frames = false;
};

//! Takes the payload out of baseband frames, joins what spans frames, and counts what is missing.
class deframer
{
public:
    explicit deframer(const deframer_options& options = {});

    //! The next frames are of another input. The list of streams, and the choice, stay.
    void restart();
    stream_selector& streams() { return d_selector; }

    //! Tells of frames that will not come to `parse`.
    void skip(frame_gap gap);

    /*!
     * None for a frame that is malformed, empty, of an unknown kind or of another stream. It adds
     * to the missed and the foreign frames of `counts`.
     */
    std::optional<segment> parse(const uint8_t* frame, size_t size, link_status& counts);

private:
    //! One transmission in containers. Several stations may take turns.
    struct stream {
        payload kind;
        baseband::container last_frame;
        uint64_t end = 0;         //!< the offset that the next frame should have
        uint64_t lost_before = 0; //!< d_lost when the last frame came
        //! Whether `partial` starts on a PDU and runs up to `end`.
        bool aligned = false;
        std::vector<uint8_t> partial;
    };

    stream& stream_of(payload kind, const baseband::container& fields);
    size_t read_container(const baseband::header& header, const uint8_t* field, segment& out);
    static void read_pdus(stream& from, const baseband::header& header, const uint8_t* data,
                          const uint8_t* end, segment& out);

    bool d_whole_frames, d_started = false;
    stream_selector d_selector;
    transport_reader d_transport;
    frame_gap d_transport_gap;
    std::list<stream> d_streams; //!< the latest first
    //! Frames that were counted as lost, and those of them that no stream's gap has claimed.
    uint64_t d_lost = 0, d_unclaimed = 0;
};

} // namespace gr::apskshape
