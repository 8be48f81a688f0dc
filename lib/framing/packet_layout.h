#pragma once

#include "baseband.h"
#include <cstddef>
#include <cstdint>

namespace gr::apskshape
{

//! Where a data field has the CRC-8 of each transport packet.
enum class packet_layout : uint8_t {
    standard,  //!< in place of the next packet's sync byte (ETSI EN 302 307-1, 5.1.4)
    crc_after, //!< as MATLAB has it: whole packets with no sync byte, each with its CRC; then zeros
    unknown    //!< in neither place
};

/*!
 * The layout whose CRCs hold.
 * \param usual  that of the stream so far, which stands unless the frame shows another
 */
packet_layout layout_of(const baseband::header& header, const uint8_t* data, packet_layout usual);

//! For `crc_after`: how many packets come before the zeros.
size_t count_whole_packets(const baseband::header& header, const uint8_t* data);

} // namespace gr::apskshape
