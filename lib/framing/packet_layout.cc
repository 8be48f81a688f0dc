#include "packet_layout.h"
#include <algorithm>

namespace gr::apskshape
{
namespace
{

struct crc_count {
    size_t good = 0, bad = 0;

    //! Of packets that each end on their CRC.
    crc_count(const uint8_t* first, size_t packets, size_t packet_bytes)
    {
        for (size_t i = 0; i < packets; ++i)
            ++(baseband::crc8(first + i * packet_bytes, packet_bytes) == 0 ? good : bad);
    }
};

//! ISO/IEC 13818-1, 2.4.3.2, from the byte after the sync byte: no error flag, and some content.
bool is_plausible(const uint8_t* packet) { return (packet[0] & 0x80) == 0 && (packet[2] & 0x30); }

} // namespace

size_t count_whole_packets(const baseband::header& header, const uint8_t* data)
{
    size_t used = header.data_bytes;
    while (used > 0 && data[used - 1] == 0)
        --used;
    return std::min(used + header.packet_bytes - 1, header.data_bytes) / header.packet_bytes;
}

packet_layout layout_of(const baseband::header& header, const uint8_t* data, packet_layout usual)
{
    const size_t packet = header.packet_bytes, count = header.data_bytes;
    const size_t start = header.first_start.value_or(count);
    const size_t checked = start < count ? (count - start - 1) / packet : 0;
    const crc_count standard(data + std::min(start + 1, count), checked, packet);
    const size_t whole = start == 0 ? count_whole_packets(header, data) : 0;
    const crc_count after(data, whole, packet);

    // A zero does not change a CRC that it leads. So where the packets begin with zeros, as those
    // with a low PID do, their CRCs hold in both layouts.
    bool leading_zeros = true;
    for (size_t i = 0; i < whole; ++i)
        leading_zeros = leading_zeros && data[i * packet] == 0;
    const bool fits_after = after.good > 0 && after.good >= after.bad;
    if (usual == packet_layout::crc_after && start == 0 &&
        (fits_after || standard.good <= standard.bad))
        return whole < 3 || fits_after ? usual : packet_layout::unknown;
    if (after.good > 1 && fits_after &&
        (standard.bad > after.bad || (leading_zeros && is_plausible(data))))
        return packet_layout::crc_after;
    // A single CRC holds by chance once in 256 times, so the zeros or the header must agree too.
    constexpr size_t least_zeros = 4;
    if (whole == 1 && fits_after &&
        (count >= packet + least_zeros ||
         (usual == packet_layout::unknown && !leading_zeros && is_plausible(data))))
        return packet_layout::crc_after;
    // Where nearly all fail, the few that hold may do so by chance.
    return standard.bad >= 3 && standard.bad > 3 * standard.good ? packet_layout::unknown
                                                                 : packet_layout::standard;
}

} // namespace gr::apskshape
