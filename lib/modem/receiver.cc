#include "receiver.h"
#include <tuple>
#include <algorithm>

namespace gr::apskshape
{

receiver::receiver(const receiver_options& options, const mode_table::sptr& modes)
    : d_keep_symbols(options.keep_symbols),
      d_finder(options.sps, options.rolloff, modes, options.tune), d_deframer(options.deframing),
      d_queue(options.threads, options.live, options.max_iterations, d_status)
{
    while (d_workers.size() < d_queue.threads())
        d_workers.emplace_back(working_sps(options.sps), options.rolloff);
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
        if (auto frame = d_finder.next(input)) {
            dispatch(std::move(*frame));
            continue;
        }
        if (input == input_state::ended) {
            frame_outcome mark;
            mark.ends_input = true;
            mark.gap = d_finder.last_gap();
            d_queue.put(std::move(mark), nullptr, 0);
        }
        return true;
    }
    return false;
}

void receiver::dispatch(found_frame frame)
{
    frame_outcome start(frame);
    const size_t samples = frame.samples.size();
    const bool continues = frame.continues;
    const state_relay before = d_states;
    frame_queue::work task;
    if (frame.what == found_frame::kind::data) {
        const state_relay::ticket ticket = d_states.next(frame);
        task = [this, frame = std::move(frame), ticket](frame_outcome& outcome, size_t worker,
                                                        int limit) mutable {
            d_workers[worker].receive(std::move(frame), ticket, { limit, d_keep_symbols }, outcome);
        };
    }
    // A dropped frame leaves no state, and without one the next frames would cost the most.
    if (!d_queue.put(std::move(start), std::move(task), samples))
        d_states = continues ? before : state_relay();
}

std::optional<reception> receiver::pull(milliseconds patience)
{
    auto outcome = d_queue.take(patience);
    if (!outcome)
        return std::nullopt;
    reception result = { {}, std::nullopt, std::move(outcome->symbols), outcome->ends_input };
    d_false_alarms.review(*outcome);
    result.fate = outcome->fate();
    result.gap = outcome->gap;
    result.status = d_status->update([&](link_status& status) {
        d_deframer.skip(outcome->gap);
        if (outcome->ends_input)
            d_deframer.restart(status);
        if (outcome->ends_input || outcome->is_false_alarm())
            return;
        report_signal(*outcome, status);
        if (outcome->mode || outcome->what == found_frame::kind::unknown_mode)
            result.frame = { outcome->header, outcome->mode, outcome->decoded.bytes.has_value(),
                             outcome->measured.findings.has_value(), std::move(outcome->paths) };
        if (outcome->what != found_frame::kind::data)
            return;
        report_decoding(*outcome, status);
        if (d_keep_symbols && result.frame && outcome->decoded.bytes)
            result.frame->bytes = *outcome->decoded.bytes;
        if (const auto& bytes = outcome->decoded.bytes)
            std::tie(result.fate, result.payload) =
                d_deframer.parse(bytes->data(), bytes->size(), status);
        else if (!outcome->cut_short)
            d_deframer.skip({ 1 });
        result.warning = d_deframer.streams().new_warning();
    });
    return result;
}

std::vector<heard_stream> receiver::streams()
{
    std::vector<heard_stream> heard;
    // The deframer only ever runs under the status's lock.
    d_status->update([&](const link_status&) { heard = d_deframer.streams().heard(); });
    return heard;
}

} // namespace gr::apskshape
