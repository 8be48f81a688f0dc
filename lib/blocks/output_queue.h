#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <algorithm>

namespace gr::apskshape
{

//! Items and tags that wait for room in one of a block's outputs.
template <class Item>
class output_queue
{
public:
    bool empty() const { return d_items.empty(); }
    //! To append to.
    std::vector<Item>& items() { return d_items; }
    void add(const std::vector<Item>& more)
    {
        d_items.insert(d_items.end(), more.begin(), more.end());
    }

    //! Tags the next item to be added.
    void tag(const pmt::pmt_t& key, const pmt::pmt_t& value) { tag_at(d_items.size(), key, value); }

    //! Tags `items()[index]`.
    void tag_at(size_t index, const pmt::pmt_t& key, const pmt::pmt_t& value)
    {
        gr::tag_t& added = d_tags.emplace_back();
        added.offset = index;
        added.key = key;
        added.value = value;
    }

    //! Moves what fits into the block's output, and returns how many items that was.
    int give(gr::block& block, unsigned port, size_t room, void* out)
    {
        const size_t count = std::min(room, d_items.size() - d_given);
        std::copy_n(d_items.data() + d_given, count, static_cast<Item*>(out));
        for (gr::tag_t queued : d_tags) {
            if (queued.offset < d_given || queued.offset >= d_given + count)
                continue;
            queued.offset += block.nitems_written(port) - d_given;
            queued.srcid = block.alias_pmt();
            block.detail()->add_item_tag(port, queued);
        }
        d_given += count;
        if (d_given == d_items.size()) {
            d_items.clear();
            d_tags.clear();
            d_given = 0;
        }
        return static_cast<int>(count);
    }

private:
    std::vector<Item> d_items;
    std::vector<gr::tag_t> d_tags;
    size_t d_given = 0;
};

} // namespace gr::apskshape
