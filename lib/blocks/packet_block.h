#pragma once

#include "queue_block.h"
#include <optional>

namespace gr::apskshape
{

//! The tags on a frame's first item.
struct packet_keys {
    pmt::pmt_t length = pmt::mp("packet_len"), mode_id = pmt::mp("mode_id"), n0 = pmt::mp("n0");
    //! Data symbols at the frame's end that lie beyond the end of the input.
    pmt::pmt_t erased = pmt::mp("erased");
    //! Frames that were found but not decoded since the last good one.
    pmt::pmt_t frames_lost = pmt::mp("frames_lost");
};

template <class Item>
struct packet {
    std::vector<Item> items;
    std::vector<gr::tag_t> tags;

    //! A tag's value, if the packet has that tag and it is a number.
    std::optional<double> number(const pmt::pmt_t& key) const
    {
        for (const gr::tag_t& tag : tags)
            if (pmt::eq(tag.key, key) && (pmt::is_integer(tag.value) || pmt::is_real(tag.value)))
                return pmt::to_double(tag.value);
        return std::nullopt;
    }

    //! A tag's value if it is a count up to `most`, or else 0.
    size_t count(const pmt::pmt_t& key, size_t most) const
    {
        const double value = number(key).value_or(0);
        return value >= 0 && value <= static_cast<double>(most) ? static_cast<size_t>(value) : 0;
    }
};

/*!
 * A queue_block whose input is a tagged stream. Unlike gr::tagged_stream_block, it takes packets
 * longer than its buffer, and skips untagged items and packets cut short instead of throwing.
 */
template <class In, class Out>
class packet_block : public queue_block<In, Out>
{
protected:
    virtual void take(packet<In>& whole) = 0;

    size_t feed(const In* items, size_t count) override
    {
        constexpr size_t longest = 1 << 20;
        std::vector<gr::tag_t> starts;
        this->get_tags_in_window(starts, 0, 0, count, d_keys.length);
        for (const gr::tag_t& start : starts) {
            if (const size_t offset = start.offset - this->nitems_read(0); offset > 0) {
                count = std::min(count, offset);
            } else {
                d_packet.items.clear();
                this->get_tags_in_window(d_packet.tags, 0, 0, 1);
                d_missing = d_packet.count(d_keys.length, longest);
            }
        }
        if (d_missing == 0)
            return count;
        count = std::min(count, d_missing);
        d_packet.items.insert(d_packet.items.end(), items, items + count);
        d_missing -= count;
        if (d_missing == 0)
            take(d_packet);
        return count;
    }

    const packet_keys d_keys;

private:
    packet<In> d_packet;
    size_t d_missing = 0;
};

} // namespace gr::apskshape
