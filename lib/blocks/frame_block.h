#pragma once

#include "unit_gatherer.h"
#include <gnuradio/apskshape/coding_blocks.h>
#include <gnuradio/block.h>
#include <functional>
#include <future>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

namespace gr::apskshape
{

//! One frame, or a run of words or symbols.
struct frame {
    //! Null if the input is not connected. A port of N0 has no index: see `n0`.
    template <class Item>
    const Item* in(size_t index = 0) const
    {
        return index < inputs.size() ? reinterpret_cast<const Item*>(inputs[index].items.data())
                                     : nullptr;
    }

    template <class Item>
    Item* out(size_t index = 0)
    {
        return reinterpret_cast<Item*>(outputs[index].data());
    }

    size_t units = 1;
    std::vector<unit_gatherer::gathered> inputs;
    std::vector<std::vector<std::byte>> outputs;
    //! Null, or one for each item of the first input.
    const float* n0 = nullptr;
    //! Valid while another thread works on the frame.
    std::future<void> pending;
    //! Decoders set it, and it is published with the frame.
    std::optional<frame_report> report;
};

//! What a frame_block takes and gives.
struct block_plan {
    std::vector<port> inputs, outputs;
    stream_options streams = {};
    unit_kind unit = unit_kind::frame;
};

/*!
 * A block that turns whole frames into whole frames, or words into words.
 *
 * It copies each input as it comes, so a frame need not fit GNU Radio's buffers and inputs need
 * not arrive together. It asks for no input while it holds a frame, so a finite stream drains.
 * `process` sees LLRs as ln P(0)/P(1), whichever sign the streams have.
 */
class frame_block : virtual public gr::block
{
public:
    void forecast(int noutput_items, gr_vector_int& required) final;
    int general_work(int noutput_items, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) final;

protected:
    //! \param depth  the most frames that may be in progress at once
    explicit frame_block(const block_plan& plan, size_t depth = 1);

    //! Fills the outputs, or sets work.pending and has another thread do so.
    virtual void process(frame& work) = 0;

    void register_reports();
    //! Of the tags that begin packets. If there are none it is null, as no tag's key is.
    const pmt::pmt_t& length_key() const { return d_length_key; }
    //! Logs a warning, unless there has been one on this topic.
    void warn_once(const std::string& topic, const std::string& text);

private:
    struct input {
        port shape;
        unsigned index;
        bool has_n0; //!< on the next index
        unit_gatherer gatherer;
        bool has_opened = false; //!< any packet
        bool is_closed = false;  //!< its end has been dealt with
    };

    size_t count_connected(size_t ports) const;
    bool has_ended(const input& in) const;
    bool take(input& in, const gr_vector_int& available, const gr_vector_const_void_star& items);
    bool open_packet(input& in, const gr::tag_t& start);
    void close(input& in);
    void begin(size_t units, size_t connected);
    void give(frame& work, const gr_vector_void_star& outputs);
    void pass_tags(const frame& work, unsigned output);
    void publish(const frame_report& report, size_t outputs);

    std::vector<input> d_inputs;
    std::vector<port> d_outputs;
    unit_kind d_unit;
    pmt::pmt_t d_length_key;
    bool d_positive_is_one;
    std::vector<frame> d_frames;
    uint64_t d_begun = 0, d_given = 0;
    std::set<std::string> d_warned;
};

//! A frame_block whose work is one function.
template <class Interface>
class function_block final : public Interface, public frame_block
{
public:
    function_block(const char* name, const block_plan& plan, std::function<void(frame&)> work)
        : gr::block(name, signature(plan.inputs), signature(plan.outputs)), frame_block(plan),
          d_work(std::move(work))
    {
    }

private:
    void process(frame& work) override { d_work(work); }

    std::function<void(frame&)> d_work;
};

template <class Interface>
typename Interface::sptr make_function_block(const char* name, const block_plan& plan,
                                             std::function<void(frame&)> work)
{
    return gnuradio::make_block_sptr<function_block<Interface>>(name, plan, std::move(work));
}

} // namespace gr::apskshape
