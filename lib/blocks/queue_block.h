#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

namespace gr::apskshape
{

/*!
 * A block with one output and no fixed rate. It queues what it makes, takes no input until the
 * queue is out, and is told when its input has ended so that nothing stays behind.
 */
template <class In, class Out>
class queue_block : virtual public gr::block
{
public:
    void forecast(int /*noutput_items*/, gr_vector_int& required) final
    {
        if (!required.empty())
            required[0] = !d_queue.empty() || (!d_finished && (busy() || input_ended())) ? 0 : 1;
    }

    int general_work(int room, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) final
    {
        if (d_queue.empty()) {
            const size_t count = inputs.empty() ? 0 : available[0];
            if (count > 0) {
                d_finished = false;
                consume_each(static_cast<int>(feed(static_cast<const In*>(inputs[0]), count)));
            } else if (!inputs.empty() && input_ended()) {
                d_finished = d_finished || finish();
            } else {
                idle();
            }
        }
        return give(room, static_cast<Out*>(outputs[0]));
    }

protected:
    queue_block() { set_tag_propagation_policy(TPP_DONT); }

    static gr::io_signature::sptr one(size_t item_size)
    {
        return gr::io_signature::make(1, 1, static_cast<int>(item_size));
    }

    //! Returns how many items it took.
    virtual size_t feed(const In* items, size_t count) = 0;
    //! Called once the input has ended, until it returns true.
    virtual bool finish() { return true; }
    //! Whether there is work to do without input, which `idle` then does.
    virtual bool busy() const { return false; }
    virtual void idle() {}

    //! Room for `count` more items, valid until the next call.
    Out* emit(size_t count)
    {
        d_queue.resize(d_queue.size() + count);
        return d_queue.data() + d_queue.size() - count;
    }

    void emit(const std::vector<Out>& items)
    {
        d_queue.insert(d_queue.end(), items.begin(), items.end());
    }

    //! Tags the next item to be emitted.
    void tag(const pmt::pmt_t& key, const pmt::pmt_t& value)
    {
        gr::tag_t& added = d_tags.emplace_back();
        added.offset = d_queue.size();
        added.key = key;
        added.value = value;
    }

private:
    bool input_ended()
    {
        const auto reader = detail()->input(0);
        const gr::thread::scoped_lock lock(*reader->mutex());
        return reader->done() && reader->items_available() == 0;
    }

    int give(size_t room, Out* out)
    {
        const size_t count = std::min(room, d_queue.size() - d_given);
        std::copy_n(d_queue.data() + d_given, count, out);
        for (const gr::tag_t& queued : d_tags)
            if (queued.offset >= d_given && queued.offset < d_given + count)
                add_item_tag(0, nitems_written(0) + queued.offset - d_given, queued.key,
                             queued.value, alias_pmt());
        d_given += count;
        if (d_given == d_queue.size()) {
            d_queue.clear();
            d_tags.clear();
            d_given = 0;
        }
        return static_cast<int>(count);
    }

    std::vector<Out> d_queue;
    std::vector<gr::tag_t> d_tags;
    size_t d_given = 0;
    bool d_finished = false;
};

} // namespace gr::apskshape
