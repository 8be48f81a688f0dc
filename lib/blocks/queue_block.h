#pragma once

#include "output_queue.h"
#include <gnuradio/buffer_reader.h>
#include <utility>

namespace gr::apskshape
{

//! Whether a block's first input is empty and will stay so.
inline bool has_ended(const gr::block& block)
{
    const auto reader = block.detail()->input(0);
    const gr::thread::scoped_lock lock(*reader->mutex());
    return reader->done() && reader->items_available() == 0;
}

/*!
 * A block with one output and no fixed rate. It queues what it makes, takes no input until the
 * queue is out, and is told when its input has ended so that nothing stays behind.
 */
template <class In, class Out>
class queue_block : virtual public gr::block
{
public:
    bool start() override
    {
        d_finished = false;
        return gr::block::start();
    }

    void forecast(int /*noutput_items*/, gr_vector_int& required) final
    {
        if (!required.empty())
            required[0] =
                !d_queue.empty() || d_quitting || (!d_finished && (busy() || input_ended())) ? 0
                                                                                             : 1;
    }

    int general_work(int room, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) final
    {
        if (d_queue.empty()) {
            if (std::exchange(d_quitting, false))
                return WORK_DONE;
            const size_t count = inputs.empty() ? 0 : available[0];
            if (count > 0) {
                d_finished = false;
                consume_each(static_cast<int>(feed(static_cast<const In*>(inputs[0]), count)));
            } else if (!inputs.empty() && input_ended()) {
                d_finished = d_finished || finish();
            } else {
                idle();
            }
            if (d_queue.empty())
                made_nothing();
        }
        return d_queue.give(*this, 0, room, outputs[0]);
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
    //! Called when a call would end with no output.
    virtual void made_nothing() {}

    output_queue<Out>& output() { return d_queue; }

    //! Room for `count` more items, valid until the next call.
    Out* emit(size_t count)
    {
        std::vector<Out>& items = d_queue.items();
        items.resize(items.size() + count);
        return items.data() + items.size() - count;
    }

    void emit(const std::vector<Out>& items) { d_queue.add(items); }

    //! Tags the next item to be emitted.
    void tag(const pmt::pmt_t& key, const pmt::pmt_t& value) { d_queue.tag(key, value); }

    //! Ends the block once its queue is out, whatever its input does.
    void quit() { d_quitting = true; }

private:
    bool input_ended() const { return has_ended(*this); }

    output_queue<Out> d_queue;
    bool d_quitting = false;
    bool d_finished = false;
};

} // namespace gr::apskshape
