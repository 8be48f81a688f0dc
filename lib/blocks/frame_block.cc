#include "frame_block.h"
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <algorithm>
#include <cstring>

namespace gr::apskshape
{

gr::io_signature::sptr signature(const std::vector<port>& ports)
{
    std::vector<int> sizes;
    int needed = 0;
    for (const port& p : ports) {
        sizes.push_back(static_cast<int>(p.item_size));
        needed += p.optional ? 0 : 1;
    }
    return gr::io_signature::makev(needed, static_cast<int>(ports.size()), sizes);
}

frame_block::frame_block(std::vector<port> inputs, std::vector<port> outputs, size_t depth)
    : d_inputs(std::move(inputs)), d_outputs(std::move(outputs)), d_frames(depth),
      d_filled(d_inputs.size())
{
    size_t longest = 1;
    for (frame& work : d_frames) {
        for (const port& p : d_inputs)
            work.inputs.emplace_back(p.items * p.item_size);
        for (const port& p : d_outputs) {
            work.outputs.emplace_back(p.items * p.item_size);
            longest = std::max(longest, p.items);
        }
    }
    // These two also make GNU Radio size the buffers on both sides for two frames.
    set_output_multiple(static_cast<int>(longest));
    set_relative_rate(d_outputs[0].items, d_inputs[0].items);
    set_tag_propagation_policy(TPP_DONT);
}

void frame_block::register_reports() { message_port_register_out(pmt::mp("report")); }

void frame_block::forecast(int /*noutput_items*/, gr_vector_int& required)
{
    std::fill(required.begin(), required.end(), 0);
    if (d_given < d_begun)
        return;
    // Any unfilled input would do, but the scheduler waits for all that are asked for. Ask for
    // one that has items or has ended; news on any input wakes the block to ask again.
    std::optional<size_t> chosen;
    for (size_t i = 0; i < required.size(); ++i) {
        if (d_filled[i] == d_inputs[i].items)
            continue;
        const auto reader = detail()->input(i);
        const gr::thread::scoped_lock lock(*reader->mutex());
        if (!chosen || reader->items_available() > 0 || reader->done())
            chosen = i;
    }
    required[chosen.value_or(0)] = 1;
}

//! Returns whether it took anything.
bool frame_block::take(const gr_vector_int& available, const gr_vector_const_void_star& inputs)
{
    frame& work = d_frames[d_begun % d_frames.size()];
    bool took = false, whole = true;
    for (size_t i = 0; i < inputs.size(); ++i) {
        const auto& [item_size, items, optional] = d_inputs[i];
        const size_t count = std::min<size_t>(available[i], items - d_filled[i]);
        std::memcpy(work.inputs[i].data() + d_filled[i] * item_size, inputs[i], count * item_size);
        if (i == 0) {
            std::vector<gr::tag_t> tags;
            get_tags_in_window(tags, 0, 0, count);
            for (gr::tag_t& tag : tags) {
                tag.offset = tag.offset - nitems_read(0) + d_filled[0];
                work.tags.push_back(tag);
            }
        }
        consume(static_cast<int>(i), static_cast<int>(count));
        d_filled[i] += count;
        took |= count > 0;
        whole &= d_filled[i] == items;
    }
    if (whole) {
        std::fill(d_filled.begin(), d_filled.end(), 0);
        work.connected_inputs = inputs.size();
        ++d_begun;
        process(work);
    }
    return took;
}

void frame_block::publish(const frame_report& report, size_t outputs)
{
    static const std::array keys = { pmt::mp("frame"), pmt::mp("converged"), pmt::mp("iterations"),
                                     pmt::mp("snr_db"), pmt::mp("report") };
    const std::array values = { pmt::from_uint64(d_given), pmt::from_bool(report.converged),
                                pmt::from_long(report.iterations),
                                pmt::from_double(report.snr_db) };
    pmt::pmt_t message = pmt::make_dict();
    for (size_t i = 0; i < values.size(); ++i) {
        message = pmt::dict_add(message, keys[i], values[i]);
        for (unsigned output = 0; output < outputs; ++output)
            add_item_tag(output, nitems_written(output), keys[i], values[i], alias_pmt());
    }
    message_port_pub(keys.back(), message);
}

void frame_block::give(frame& work, const gr_vector_void_star& outputs)
{
    if (work.report)
        publish(*work.report, outputs.size());
    for (unsigned i = 0; i < outputs.size(); ++i) {
        std::memcpy(outputs[i], work.outputs[i].data(), work.outputs[i].size());
        for (gr::tag_t tag : work.tags) {
            tag.offset = nitems_written(i) + tag.offset * d_outputs[i].items / d_inputs[0].items;
            add_item_tag(i, tag);
        }
        produce(static_cast<int>(i), static_cast<int>(d_outputs[i].items));
    }
    work.tags.clear();
    ++d_given;
}

int frame_block::general_work(int /*noutput_items*/, gr_vector_int& available,
                              gr_vector_const_void_star& inputs, gr_vector_void_star& outputs)
{
    const bool took = d_begun - d_given < d_frames.size() && take(available, inputs);
    if (d_given == d_begun)
        return 0;

    frame& oldest = d_frames[d_given % d_frames.size()];
    if (oldest.pending.valid()) {
        // The scheduler cannot wait for a worker and for input at once, so wait here, briefly.
        const std::chrono::microseconds patience(took ? 0 : 1000);
        if (oldest.pending.wait_for(patience) != std::future_status::ready)
            return 0;
        oldest.pending.get();
    }
    give(oldest, outputs);
    return WORK_CALLED_PRODUCE;
}

} // namespace gr::apskshape
