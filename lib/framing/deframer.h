#pragma once

#include "frame_history.h"
#include "stream_selector.h"
#include "transport_reader.h"
#include <gnuradio/apskshape/link_status.h>
#include <list>
#include <utility>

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

    //! Counts what the end of the input leaves undone. The list of streams, and the choice, stay.
    void restart(link_status& counts);
    stream_selector& streams() { return d_selector; }

    //! Tells of frames that will not come to `parse`.
    void skip(frame_gap gap);

    //! What became of a good frame, and its payload if there is any to pass on.
    using result = std::pair<frame_fate, std::optional<segment>>;
    result parse(const uint8_t* frame, size_t size, link_status& counts);

    //! The sum of the counts that it adds to.
    static uint64_t own_counts(const link_status& counts);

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
        bool whole = true; //!< nothing has been missing since offset 0
        //! Whether the PDU that runs up to `end` has been counted as partial.
        bool skipping = false;
    };

    stream& stream_of(payload kind, const baseband::container& fields, link_status& counts);
    result read_whole(const baseband::header& header, const uint8_t* frame, link_status& counts);
    result read_transport(const baseband::header& header, const uint8_t* frame,
                          link_status& counts);
    result read_container(const baseband::header& header, const uint8_t* frame,
                          link_status& counts);
    result unreadable(link_status& counts);
    bool is_heard_twice(const stream& from, const baseband::container& fields, bool is_latest,
                        uint64_t hash) const;
    static size_t read_pdus(stream& from, const baseband::header& header, const uint8_t* data,
                            const uint8_t* end, segment& out);

    bool d_whole_frames, d_started = false;
    stream_selector d_selector;
    transport_reader d_transport;
    frame_history d_history;
    //! Since the last frame that was read, and since the last of a transport stream.
    frame_gap d_gap, d_transport_gap;
    std::list<stream> d_streams; //!< the latest first
    //! Frames that were counted as lost, and those of them that no stream's gap has claimed.
    uint64_t d_lost = 0, d_unclaimed = 0;
};

} // namespace gr::apskshape
