#pragma once

#include <gnuradio/apskshape/decoder_options.h>
#include <gnuradio/block.h>
#include <functional>
#include <future>

namespace gr::apskshape
{

//! What one frame takes from an input or gives to an output.
struct port {
    size_t item_size, items;
    bool optional = false;
};

template <class Item>
port port_of(size_t items, bool optional = false)
{
    return { sizeof(Item), items, optional };
}

gr::io_signature::sptr signature(const std::vector<port>& ports);

struct frame {
    //! Null if the input is not connected.
    template <class Item>
    const Item* in(size_t index = 0) const
    {
        return index < connected_inputs ? reinterpret_cast<const Item*>(inputs[index].data())
                                        : nullptr;
    }

    template <class Item>
    Item* out(size_t index = 0)
    {
        return reinterpret_cast<Item*>(outputs[index].data());
    }

    size_t connected_inputs = 0;
    std::vector<std::vector<std::byte>> inputs, outputs;
    //! From the first input, with offsets from the frame's start.
    std::vector<gr::tag_t> tags;
    //! Valid while another thread works on the frame.
    std::future<void> pending;
    //! Decoders set it, and it is published with the frame.
    std::optional<frame_report> report;
};

/*!
 * A block that turns whole frames into whole frames.
 *
 * It copies each input as it comes, so a frame need not fit GNU Radio's buffers and inputs need
 * not arrive together. It asks for no input while it holds a frame, so a finite stream drains.
 */
class frame_block : virtual public gr::block
{
public:
    void forecast(int noutput_items, gr_vector_int& required) final;
    int general_work(int noutput_items, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) final;

protected:
    //! \param depth  the most frames that may be in progress at once
    frame_block(std::vector<port> inputs, std::vector<port> outputs, size_t depth = 1);

    //! Fills the outputs, or sets work.pending and has another thread do so.
    virtual void process(frame& work) = 0;

    void register_reports();

private:
    bool take(const gr_vector_int& available, const gr_vector_const_void_star& inputs);
    void give(frame& work, const gr_vector_void_star& outputs);
    void publish(const frame_report& report, size_t outputs);

    std::vector<port> d_inputs, d_outputs;
    std::vector<frame> d_frames;
    std::vector<size_t> d_filled;
    uint64_t d_begun = 0, d_given = 0;
};

//! A frame_block whose work is one function.
template <class Interface>
class function_block final : public Interface, public frame_block
{
public:
    function_block(const char* name, const std::vector<port>& inputs,
                   const std::vector<port>& outputs, std::function<void(frame&)> work, bool reports)
        : gr::block(name, signature(inputs), signature(outputs)), frame_block(inputs, outputs),
          d_work(std::move(work))
    {
        if (reports)
            register_reports();
    }

private:
    void process(frame& work) override { d_work(work); }

    std::function<void(frame&)> d_work;
};

template <class Interface>
typename Interface::sptr make_function_block(const char* name, const std::vector<port>& inputs,
                                             const std::vector<port>& outputs,
                                             std::function<void(frame&)> work, bool reports = false)
{
    return gnuradio::make_block_sptr<function_block<Interface>>(name, inputs, outputs,
                                                                std::move(work), reports);
}

} // namespace gr::apskshape
