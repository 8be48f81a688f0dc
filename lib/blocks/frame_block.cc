#include "frame_block.h"
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <algorithm>
#include <array>
#include <chrono>
#include <cstring>
#include <functional>
#include <numeric>
#include <utility>

namespace gr::apskshape
{
namespace
{

//! Twice the longest packet of words that a stock tagged-stream block can then take whole.
constexpr long packet_buffer_items = 1 << 19;
//! Nobody leaves a gap this long between packets by design.
constexpr size_t longest_likely_gap = 1 << 22;

std::optional<size_t> length_in(const pmt::pmt_t& value)
{
    double length = 0;
    if (pmt::is_uint64(value))
        length = static_cast<double>(pmt::to_uint64(value));
    else if (pmt::is_integer(value) || pmt::is_real(value))
        length = pmt::to_double(value);
    if (length >= 1 && length <= unit_gatherer::longest_packet)
        return static_cast<size_t>(length);
    return std::nullopt;
}

void negate(std::vector<std::byte>& llrs)
{
    auto* const first = reinterpret_cast<float*>(llrs.data());
    const size_t count = llrs.size() / sizeof(float);
    std::transform(first, first + count, first, std::negate<>());
}

bool are_bits(const std::vector<std::byte>& items)
{
    return std::accumulate(items.begin(), items.end(), std::byte{ 0 }, std::bit_or<>()) <=
           std::byte{ 1 };
}

size_t longest(const std::vector<port>& ports)
{
    size_t items = 1;
    for (const port& p : ports)
        items = std::max(items, p.items);
    return items;
}

} // namespace

frame_block::frame_block(const block_plan& plan, size_t depth)
    : d_outputs(plan.outputs), d_unit(plan.unit),
      d_length_key(plan.streams.length_tag.empty() ? nullptr : pmt::mp(plan.streams.length_tag)),
      d_positive_is_one(plan.streams.positive_is_one), d_frames(depth)
{
    const bool tagged = d_length_key != nullptr;
    for (unsigned i = 0; i < plan.inputs.size(); ++i) {
        if (plan.inputs[i].kind == item_kind::n0)
            d_inputs.back().has_n0 = true;
        else
            d_inputs.push_back(
                { plan.inputs[i], i, false, { plan.inputs[i], d_unit, tagged && i == 0 } });
    }
    // These two also make GNU Radio size the buffers on both sides for two frames.
    set_output_multiple(static_cast<int>(longest(d_outputs)));
    set_relative_rate(d_outputs[0].items, plan.inputs[0].items);
    for (size_t i = 0; tagged && d_unit == unit_kind::word && i < d_outputs.size(); ++i)
        set_min_output_buffer(static_cast<int>(i), packet_buffer_items);
    set_tag_propagation_policy(TPP_DONT);
}

void frame_block::register_reports() { message_port_register_out(pmt::mp("report")); }

void frame_block::warn_once(const std::string& topic, const std::string& text)
{
    if (d_warned.insert(topic).second)
        d_logger->warn("{}", text);
}

size_t frame_block::count_connected(size_t ports) const
{
    return ports - (d_inputs[0].has_n0 ? 1 : 0);
}

bool frame_block::has_ended(const input& in) const
{
    const auto is_over = [this](unsigned index) {
        const auto reader = detail()->input(index);
        const gr::thread::scoped_lock lock(*reader->mutex());
        return reader->done() && reader->items_available() == 0;
    };
    return is_over(in.index) || (in.has_n0 && is_over(in.index + 1));
}

void frame_block::forecast(int /*noutput_items*/, gr_vector_int& required)
{
    std::fill(required.begin(), required.end(), 0);
    if (d_given < d_begun)
        return;
    const auto has_items = [this](unsigned index) {
        const auto reader = detail()->input(index);
        const gr::thread::scoped_lock lock(*reader->mutex());
        return reader->items_available() > 0;
    };
    // Any unfilled input would do, but the scheduler waits for all that are asked for. Ask for
    // one that has items or has ended; news on any input wakes the block to ask again.
    const input* chosen = nullptr;
    for (size_t i = 0; i < count_connected(required.size()); ++i) {
        const input& in = d_inputs[i];
        if (in.gatherer.units() > 0)
            continue;
        const bool ended = has_ended(in);
        if (in.gatherer.owes_erasures() || (ended && !in.is_closed))
            return;
        if (!chosen || ended || (has_items(in.index) && (!in.has_n0 || has_items(in.index + 1))))
            chosen = &in;
    }
    if (chosen)
        std::fill_n(required.begin() + chosen->index, chosen->has_n0 ? 2 : 1, 1);
}

//! Returns false if the last packet's erasures must go first.
bool frame_block::open_packet(input& in, const gr::tag_t& start)
{
    in.gatherer.close();
    if (!in.gatherer.settle())
        return false;
    in.has_opened = true;
    const std::optional<size_t> length = length_in(start.value);
    const size_t kept = in.gatherer.open(length) * in.shape.items;
    const std::string tag = "a tag " + pmt::symbol_to_string(d_length_key);
    if (kept == 0)
        warn_once("length", tag + " holds no length of 1 to " +
                                std::to_string(unit_gatherer::longest_packet) +
                                ", so its packet is skipped");
    const bool is_data = in.shape.kind == item_kind::bit || in.shape.kind == item_kind::byte;
    if (is_data && length > kept)
        warn_once("surplus", tag + " gives " + std::to_string(length.value_or(0)) +
                                 " items, and those after the last whole frame of " +
                                 std::to_string(in.shape.items) + " are skipped");
    return true;
}

//! Tells of what the input's end leaves unfinished.
void frame_block::close(input& in)
{
    in.is_closed = true;
    const std::string name = "input " + std::to_string(in.index);
    const size_t left_over = in.gatherer.left_over();
    const size_t lacking = in.has_opened ? in.gatherer.close() : 0;
    if (lacking > 0)
        d_logger->warn("{} ended {} items short of its last packet's end; they count as erased",
                       name, lacking);
    else if (left_over > 0)
        d_logger->warn("{} ended with {} items left over, which make no whole {} of {} and give no "
                       "output; pad the stream",
                       name, left_over, d_unit == unit_kind::frame ? "frame" : "word",
                       in.shape.items);
}

//! Returns whether it took anything.
bool frame_block::take(input& in, const gr_vector_int& available,
                       const gr_vector_const_void_star& items)
{
    const unsigned index = in.index;
    const size_t count = std::min(available[index], available[in.has_n0 ? index + 1 : index]);
    if (count == 0 && !in.is_closed && has_ended(in))
        close(in);

    size_t taken = 0;
    if (in.gatherer.settle() && count > 0) {
        in.is_closed = false;
        std::vector<gr::tag_t> tags;
        get_tags_in_window(tags, index, 0, count);
        size_t until = count;
        std::optional<gr::tag_t> start;
        for (gr::tag_t& tag : tags) {
            tag.offset -= nitems_read(index);
            if (pmt::eq(tag.key, d_length_key) && tag.offset > 0)
                until = std::min<size_t>(until, tag.offset);
            else if (pmt::eq(tag.key, d_length_key) && !start)
                start = tag;
        }
        if (!start || open_packet(in, *start))
            taken = in.gatherer.take(
                static_cast<const std::byte*>(items[index]),
                in.has_n0 ? static_cast<const float*>(items[index + 1]) : nullptr, until, tags);
        in.gatherer.settle();
    }
    if (!in.has_opened && in.gatherer.skipped() > (in.is_closed ? 0 : longest_likely_gap))
        warn_once("untagged", "skipped " + std::to_string(in.gatherer.skipped()) +
                                  " items and found no tag " + pmt::symbol_to_string(d_length_key) +
                                  "; tag the stream, or leave the length tag empty");
    for (unsigned i = index; i <= index + (in.has_n0 ? 1 : 0); ++i)
        consume(static_cast<int>(i), static_cast<int>(taken));
    return taken > 0;
}

void frame_block::begin(size_t units, size_t connected)
{
    frame& work = d_frames[d_begun++ % d_frames.size()];
    work.units = units;
    work.inputs.resize(connected);
    for (size_t i = 0; i < connected; ++i) {
        d_inputs[i].gatherer.give(units, work.inputs[i]);
        const item_kind kind = d_inputs[i].shape.kind;
        if (kind == item_kind::llr && d_positive_is_one)
            negate(work.inputs[i].items);
        if (kind == item_kind::bit && !are_bits(work.inputs[i].items))
            warn_once("bits",
                      "the input has values other than 0 and 1, and only the lowest bit of "
                      "each counts; unpack the bytes first, or set packed if this block has it");
    }
    work.n0 = d_inputs[0].has_n0 ? work.inputs[0].n0.data() : nullptr;
    work.outputs.resize(d_outputs.size());
    for (size_t i = 0; i < d_outputs.size(); ++i)
        work.outputs[i].resize(units * d_outputs[i].items * d_outputs[i].item_size());
    process(work);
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

void frame_block::pass_tags(const frame& work, unsigned output)
{
    const size_t in = d_inputs[0].shape.items, out = d_outputs[output].items;
    const auto tag_length = [&](uint64_t offset, size_t units) {
        add_item_tag(output, offset, d_length_key, pmt::from_long(static_cast<long>(units * out)),
                     alias_pmt());
    };
    if (d_unit == unit_kind::frame && d_length_key != nullptr)
        tag_length(nitems_written(output), 1);
    std::optional<uint64_t> last_start;
    for (gr::tag_t tag : work.inputs[0].tags) {
        tag.offset = nitems_written(output) + tag.offset * out / in;
        if (!pmt::eq(tag.key, d_length_key))
            add_item_tag(output, tag);
        else if (d_unit == unit_kind::word && std::exchange(last_start, tag.offset) != tag.offset)
            tag_length(tag.offset, (length_in(tag.value).value_or(0) + in - 1) / in);
    }
}

void frame_block::give(frame& work, const gr_vector_void_star& outputs)
{
    if (work.report)
        publish(*work.report, outputs.size());
    for (unsigned i = 0; i < outputs.size(); ++i) {
        if (d_outputs[i].kind == item_kind::llr && d_positive_is_one)
            negate(work.outputs[i]);
        std::memcpy(outputs[i], work.outputs[i].data(), work.outputs[i].size());
        pass_tags(work, i);
        produce(static_cast<int>(i), static_cast<int>(work.units * d_outputs[i].items));
    }
    ++d_given;
}

int frame_block::general_work(int noutput_items, gr_vector_int& available,
                              gr_vector_const_void_star& inputs, gr_vector_void_star& outputs)
{
    bool took = false;
    if (d_begun - d_given < d_frames.size()) {
        const size_t connected = count_connected(inputs.size());
        size_t units = noutput_items / longest(d_outputs);
        for (size_t i = 0; i < connected; ++i) {
            took |= take(d_inputs[i], available, inputs);
            units = std::min(units, d_inputs[i].gatherer.units());
        }
        if (units > 0)
            begin(units, connected);
    }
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
