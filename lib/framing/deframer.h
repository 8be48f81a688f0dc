#pragma once

#include "baseband.h"

namespace gr::apskshape
{

//! Takes the payload out of baseband frames, and joins packets and PDUs that span frames.
class deframer
{
public:
    /*!
     * None for a frame that is malformed, empty or of an unknown kind.
     * \param after_loss  a frame before this one is known to be lost
     */
    std::optional<segment> parse(const uint8_t* frame, size_t size, bool after_loss);

private:
    void parse_transport(const baseband::header& header, const uint8_t* data, segment& out);
    void parse_container(const baseband::header& header, const uint8_t* field, segment& out);
    void split_pdus(segment& out);

    std::optional<payload> d_kind;
    //! Whether d_partial starts on a packet or PDU and runs up to the next frame's data.
    bool d_aligned = false;
    std::vector<uint8_t> d_partial;
    std::optional<baseband::container> d_previous;
};

} // namespace gr::apskshape
