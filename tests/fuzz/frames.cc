// Fuzzes the baseband header, the deframer, the packet finder and the BCH decoder with a run of
// arbitrary frames.

#include "framing/deframer.h"
#include "framing/packet_finder.h"
#include <gnuradio/apskshape/bch_code.h>
#include <algorithm>
#include <cstdlib>

using namespace gr::apskshape;

namespace
{

//! Random bytes almost never have good CRCs, and would not get past them.
void mend_crcs(std::vector<uint8_t>& frame)
{
    if (frame.size() < baseband::header_bytes)
        return;
    frame[9] = baseband::crc8(frame.data(), 9);
    const auto header = baseband::read_header(frame.data(), frame.size());
    if (header && header->data_bytes >= baseband::container_overhead) {
        uint8_t* const field = &frame[baseband::header_bytes];
        const size_t covered = header->data_bytes - 4;
        baseband::put_number(baseband::crc32(field, covered), 4, field + covered);
    }
}

void check_bch(std::vector<uint8_t> word)
{
    static const bch_code code(90, 12);
    word.resize(code.codeword_bytes());
    if (!code.decode(word.data()))
        return;
    auto again = word;
    code.encode(again.data());
    if (again != word)
        std::abort();
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    deframer reader, of_one_stream({ 0, false }), of_whole_frames({ std::nullopt, true });
    link_status counts;
    packet_finder packets;
    for (const uint8_t* const end = data + size; end - data >= 2;) {
        const uint8_t flags = *data++;
        const size_t wanted = 2 * size_t{ *data++ };
        std::vector<uint8_t> frame(data, data + std::min<size_t>(wanted, end - data));
        data += frame.size();
        packets.add(frame.data(), frame.size());
        while (const uint8_t* const packet =
                   packets.next(static_cast<input_state>((flags >> 5) % 3)))
            if (packet[0] != baseband::transport_sync)
                std::abort();
        if (flags & 1)
            mend_crcs(frame);
        if (flags & 2)
            check_bch(frame);
        baseband::is_intact(frame.data(), frame.size());
        reader.skip({ flags >> 2 & 1U, flags >> 3 & 1U, flags >> 4 & 1U, flags >> 7 & 1U });
        const auto part = reader.parse(frame.data(), frame.size(), counts).second;
        if (part && part->kind == payload::transport_stream &&
            part->data.size() % transport_packet_bytes != 0)
            std::abort();
        of_one_stream.parse(frame.data(), frame.size(), counts);
        const auto whole = of_whole_frames.parse(frame.data(), frame.size(), counts).second;
        if (whole && !std::equal(whole->data.begin(), whole->data.end(), frame.begin()))
            std::abort();
    }
    reader.restart(counts);
    return 0;
}
