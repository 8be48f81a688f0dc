#pragma once

#include "port.h"
#include <gnuradio/tags.h>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

namespace gr::apskshape
{

/*!
 * Makes whole units (frames, words or symbols) of one input's items.
 *
 * Without packets it just counts. With them it skips what lies outside, and fills up what is short
 * with erasures: NaN for a symbol, and 0 for anything else. A packet holds as many whole frames as
 * fit, and at least one. Words and symbols keep all of it, and its length.
 */
class unit_gatherer
{
public:
    //! A length over this is taken for a mistake, which must not be filled up for ever.
    static constexpr size_t longest_packet = 1 << 24;

    //! \param in_packets  without it, the first packet that opens still ends the counting
    unit_gatherer(port input, unit_kind unit, bool in_packets)
        : d_port(input), d_frames(unit == unit_kind::frame),
          d_capacity(input.items * (d_frames ? 1 : words_at_a_time)), d_in_packets(in_packets)
    {
    }

    size_t units() const { return d_filled / d_port.items; }
    //! Items that make no whole unit yet.
    size_t left_over() const { return d_filled % d_port.items; }
    size_t skipped() const { return d_skipped; }
    bool owes_erasures() const { return d_left == 0 && d_owed > 0; }

    //! Ends the packet in progress. Returns how many items it lacks, if that loses any.
    size_t close()
    {
        size_t lacking = std::exchange(d_left, 0);
        if (!d_in_packets || (d_frames && d_packet_items >= d_port.items)) {
            gathered untagged; // no tag began these items
            move_out(d_filled, untagged);
            d_in_packets = true;
            return 0;
        }
        if (d_frames)
            lacking = std::min(lacking, d_port.items - d_packet_items);
        d_owed += lacking;
        return lacking;
    }

    //! Appends erasures that are due. Returns whether there is room for more after them.
    bool settle()
    {
        const size_t count = d_left > 0 ? 0 : std::min(d_owed, d_capacity - d_filled);
        const auto nan = std::byte{ 0xff };
        d_items.insert(d_items.end(), count * d_port.item_size(),
                       d_port.kind == item_kind::symbol ? nan : std::byte{ 0 });
        d_n0.insert(d_n0.end(), d_port.kind == item_kind::symbol ? count : 0, INFINITY);
        d_owed -= count;
        d_filled += count;
        d_erased += count;
        return d_filled < d_capacity;
    }

    //! Begins a packet at the next item. Returns how many units it makes.
    size_t open(std::optional<size_t> length)
    {
        const size_t unit = d_port.items, given = length.value_or(d_frames ? unit : 0);
        const size_t units =
            d_frames ? std::max<size_t>(1, given / unit) : (given + unit - 1) / unit;
        d_left = std::min(given, units * unit);
        d_owed = units * unit - d_left;
        d_packet_items = 0;
        return units;
    }

    /*!
     * Keeps or skips items that hold no start of a packet, but for the first. Returns how many.
     * \param n0    null, or a value for each item
     * \param tags  with offsets from the first item
     */
    size_t take(const std::byte* items, const float* n0, size_t count,
                const std::vector<gr::tag_t>& tags)
    {
        if (d_in_packets && d_left == 0) {
            d_skipped += count;
            return count;
        }
        count = std::min({ count, d_capacity - d_filled, d_in_packets ? d_left : count });
        d_items.insert(d_items.end(), items, items + count * d_port.item_size());
        if (n0)
            d_n0.insert(d_n0.end(), n0, n0 + count);
        for (gr::tag_t tag : tags) {
            if (tag.offset < count) {
                tag.offset += d_filled;
                d_tags.push_back(tag);
            }
        }
        d_filled += count;
        d_packet_items += count;
        d_left -= d_in_packets ? count : 0;
        d_skipped = 0;
        return count;
    }

    struct gathered {
        std::vector<std::byte> items;
        std::vector<float> n0;       //!< meaningful only if `take` was given some
        std::vector<gr::tag_t> tags; //!< with offsets from the first item
        size_t erased = 0;           //!< of a frame: how many of its last items never came
    };

    //! Hands over the first units.
    void give(size_t units, gathered& out) { move_out(units * d_port.items, out); }

private:
    static constexpr size_t words_at_a_time = 4096;

    void move_out(size_t count, gathered& out)
    {
        move_first(d_items, count * d_port.item_size(), out.items);
        move_first(d_n0, std::min(count, d_n0.size()), out.n0);
        const auto goes = [&](const gr::tag_t& tag) { return tag.offset < count; };
        move_first(d_tags,
                   std::stable_partition(d_tags.begin(), d_tags.end(), goes) - d_tags.begin(),
                   out.tags);
        for (gr::tag_t& tag : d_tags)
            tag.offset -= count;
        out.erased = std::exchange(d_erased, 0);
        d_filled -= count;
    }

    template <class Item>
    static void move_first(std::vector<Item>& from, size_t count, std::vector<Item>& to)
    {
        to.swap(from);
        from.assign(to.begin() + static_cast<ptrdiff_t>(count), to.end());
        to.resize(count);
    }

    port d_port;
    bool d_frames;
    size_t d_capacity;
    bool d_in_packets;
    std::vector<std::byte> d_items;
    std::vector<float> d_n0;
    std::vector<gr::tag_t> d_tags;
    size_t d_filled = 0, d_erased = 0, d_skipped = 0;
    //! Of the packet in progress: items taken, items to come, and erasures to follow them.
    size_t d_packet_items = 0, d_left = 0, d_owed = 0;
};

} // namespace gr::apskshape
