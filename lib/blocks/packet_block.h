#pragma once

#include "framing/frame_gap.h"
#include "queue_block.h"
#include "modem/frame_outcome.h"
#include <algorithm>
#include <optional>

namespace gr::apskshape
{

//! The tags on a frame's first item.
struct packet_keys {
    pmt::pmt_t length = pmt::mp("packet_len"), mode_id = pmt::mp("mode_id"), n0 = pmt::mp("n0");
    //! Data symbols at the frame's end that lie beyond the end of the input.
    pmt::pmt_t erased = pmt::mp("erased");
    //! Vectors: 1/N0 for each data symbol, and where each point arrives.
    pmt::pmt_t weights = pmt::mp("weights"), points = pmt::mp("points");
    //! Frames that were found but not decoded since the last good one.
    pmt::pmt_t frames_lost = pmt::mp("frames_lost");
    //! Frames since the last one that were in an unknown mode, and that time shows to be absent.
    pmt::pmt_t frames_unread = pmt::mp("frames_unread"), frames_absent = pmt::mp("frames_absent");
    //! Since the last frame: signal that no frame explains, and headers that came too early.
    pmt::pmt_t stray_symbols = pmt::mp("stray_symbols"), overlaps = pmt::mp("overlaps");

    template <class Item>
    void add_frame(output_queue<Item>& out, const std::vector<Item>& items,
                   const air_mode& mode) const
    {
        out.tag(length, pmt::from_long(static_cast<long>(items.size())));
        out.tag(mode_id, pmt::from_long(mode.id()));
        out.add(items);
    }

    void add_symbols(output_queue<symbol>& out, const data_symbols& frame) const
    {
        out.tag(n0, pmt::from_double(frame.n0.value_or(0)));
        out.tag(erased, pmt::from_long(static_cast<long>(frame.erased)));
        out.tag(weights, pmt::init_f32vector(frame.weights.size(), frame.weights));
        out.tag(points, pmt::init_c32vector(frame.points.size(), frame.points));
        add_frame(out, frame.items, *frame.mode);
    }

    template <class Item>
    void tag_gap(output_queue<Item>& out, frame_gap gap) const
    {
        out.tag(frames_lost, pmt::from_long(static_cast<long>(gap.lost)));
        const auto tag_any = [&](const pmt::pmt_t& key, size_t count) {
            if (count > 0)
                out.tag(key, pmt::from_long(static_cast<long>(count)));
        };
        tag_any(frames_unread, gap.unread);
        tag_any(frames_absent, gap.absent);
        tag_any(stray_symbols, gap.stray_symbols);
        tag_any(overlaps, gap.overlaps);
    }
};

template <class Item>
struct packet {
    std::vector<Item> items;
    std::vector<gr::tag_t> tags;

    //! A tag's value, or nil.
    pmt::pmt_t value(const pmt::pmt_t& key) const
    {
        for (const gr::tag_t& tag : tags)
            if (pmt::eq(tag.key, key))
                return tag.value;
        return pmt::PMT_NIL;
    }

    //! A tag's value, if the packet has that tag and it is a number.
    std::optional<double> number(const pmt::pmt_t& key) const
    {
        const pmt::pmt_t found = value(key);
        return pmt::is_integer(found) || pmt::is_real(found) ? std::optional(pmt::to_double(found))
                                                             : std::nullopt;
    }

    //! A tag's value if it is a count up to `most`, or else 0.
    size_t count(const pmt::pmt_t& key, size_t most) const
    {
        const double found = number(key).value_or(0);
        return found >= 0 && found <= static_cast<double>(most) ? static_cast<size_t>(found) : 0;
    }

    frame_gap gap(const packet_keys& keys) const
    {
        return { count(keys.frames_lost, UINT32_MAX), count(keys.frames_unread, UINT32_MAX),
                 count(keys.frames_absent, UINT32_MAX), count(keys.stray_symbols, UINT32_MAX),
                 count(keys.overlaps, UINT32_MAX) };
    }

    mode_table::entry mode(const packet_keys& keys, mode_table& modes) const
    {
        return modes.find(static_cast<int>(count(keys.mode_id, INT16_MAX)));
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
