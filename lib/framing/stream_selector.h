#pragma once

#include "baseband.h"
#include <map>
#include <string>

namespace gr::apskshape
{

//! What has been heard of one of a signal's input streams (ETSI EN 302 307-1, 5.1.6).
struct heard_stream {
    std::optional<int> number; //!< none for a signal with a single stream
    std::string content;       //!< such as "transport stream"
    bool readable = false;     //!< whether the content is of a kind that is unpacked
    uint64_t frames = 0;
    bool taken = false;
    uint64_t breaks = 0; //!< places at which a stream that was taken lost packets
};

//! Keeps a list of a signal's input streams, and decides whose frames go on.
class stream_selector
{
public:
    /*!
     * \param wanted  the stream's number, 0 to 255. None takes the first that can be read.
     * \param all     with no stream wanted, take them all
     */
    explicit stream_selector(std::optional<int> wanted = std::nullopt, bool all = false);

    //! Counts the frame, and returns whether it is to be read.
    bool takes(const baseband::header& header);
    void count_break(const baseband::header& header) { ++d_heard[header.input_stream].breaks; }

    std::vector<heard_stream> heard() const;
    //! Once, when a second stream shows that the first was a guess. Otherwise it is empty.
    std::string new_warning();

private:
    std::optional<int> d_wanted, d_guessed;
    bool d_all, d_warned = false;
    std::map<std::optional<int>, heard_stream> d_heard;
};

} // namespace gr::apskshape
