#include "receiver.h"
#include <algorithm>
#include <tuple>
#include <utility>

namespace gr::apskshape
{

receiver::receiver(const receiver_options& options, const mode_table::sptr& modes)
    : d_keep_symbols(options.keep_symbols),
      d_finder(options.sps, options.rolloff, modes, options.tune), d_deframer(options.deframing),
      d_queue(options.threads, options.live, options.max_iterations, d_status)
{
    while (d_workers.size() < d_queue.threads())
        d_workers.emplace_back(options.sps, options.rolloff);
}

size_t receiver::push(sample_span samples, milliseconds patience)
{
    if (!flush(input_state::flowing, patience))
        return 0;
    const size_t count = std::min(samples.count, frame_finder::samples_at_a_time);
    d_finder.append(samples.part(0, count));
    flush(input_state::flowing);
    return count;
}

bool receiver::flush(input_state input, milliseconds patience)
{
    while (d_queue.wait_for_room(patience)) {
        auto frame = d_finder.next(input);
        const bool is_last = !frame || frame->what == found_frame::kind::end;
        if (frame)
            dispatch(std::move(*frame));
        if (is_last)
            return true;
    }
    return false;
}

void receiver::dispatch(found_frame frame)
{
    // A dropped frame leaves no state, and without one the next frames would cost the most.
    const state_relay if_dropped = frame.continues ? d_states : state_relay();
    frame_queue::work task;
    if (frame.mode)
        task = [this, ticket = d_states.next(frame)](frame_outcome& outcome, size_t worker,
                                                     int limit) {
            d_workers[worker].receive(outcome, ticket, limit, d_keep_symbols);
        };
    if (!d_queue.put(frame_outcome(std::move(frame)), std::move(task)))
        d_states = if_dropped;
}

std::optional<reception> receiver::pull(milliseconds patience)
{
    auto outcome = d_queue.take(patience);
    if (!outcome)
        return std::nullopt;
    reception heard = { std::move(*outcome) };
    if (std::exchange(d_after_false_alarm, heard.is_false_alarm()) && !d_after_false_alarm)
        heard.gap.stray_symbols += heard.hidden_symbols;
    heard.last_word = heard.fate();
    heard.status = d_status->update([&](link_status& status) {
        d_deframer.skip(heard.gap);
        if (heard.what == found_frame::kind::end)
            return d_deframer.restart(status);
        if (heard.is_false_alarm())
            return;
        report_signal(heard, status);
        if (!heard.mode)
            return;
        report_decoding(heard, status);
        if (const auto& bytes = heard.decoded.bytes)
            std::tie(heard.last_word, heard.payload) =
                d_deframer.parse(bytes->data(), bytes->size(), status);
        else if (!heard.cut_short)
            d_deframer.skip({ 1 });
        heard.warning = d_deframer.streams().new_warning();
    });
    return heard;
}

std::vector<heard_stream> receiver::streams()
{
    std::vector<heard_stream> heard;
    // The deframer only ever runs under the status's lock.
    d_status->update([&](const link_status&) { heard = d_deframer.streams().heard(); });
    return heard;
}

} // namespace gr::apskshape
