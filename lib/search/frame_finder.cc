#include "frame_finder.h"
#include "coding/require.h"
#include "framing/physical_layer.h"
#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

namespace gr::apskshape
{
namespace
{
//! The strongest path may lie this many symbols from the last frame's.
constexpr double longest_echo = 13;
//! Of two transmissions' pulses, back to back, with their echoes.
constexpr double longest_tails = 64;
//! In cycles per symbol: a carrier that has moved by more since the last header is another's.
constexpr double widest_move = 0.005;
} // namespace

frame_finder::frame_finder(double sps, double rolloff, mode_table::sptr modes,
                           std::optional<double> tune)
    : d_input(sps, rolloff), d_search(sps, rolloff, tune), d_modes(std::move(modes))
{
    require(d_modes != nullptr, "the receiver needs a table of modes");
    d_input.attach(d_now.samples);
}

void frame_finder::set_tune(std::optional<double> tune)
{
    d_search.check_tune(tune);
    d_tune = tune.value_or(NAN);
    d_retuned = true;
}

void frame_finder::retune()
{
    const double tune = d_tune;
    d_search.retune(std::isnan(tune) ? std::nullopt : std::optional(tune));
    const auto& latest = d_now.header ? d_now.header : d_now.last_header;
    if (latest && !d_search.wants(*latest)) {
        d_now.header.reset();
        d_now.expecting = false;
    }
}

void frame_finder::append(sample_span samples)
{
    if (d_retuned.exchange(false))
        retune();
    const double needed = d_search.oldest_needed() - frame_margin;
    d_gaps.advance(needed);
    d_now.samples.forget_before(d_input.first_sample(needed - gap_meter::look_back));
    d_now.samples.append(samples);
}

bool frame_finder::is_in_frame() const
{
    const auto &header = d_now.header, &last = d_now.last_header;
    if (header)
        return !header->tentative || d_now.heard ||
               (last && header->time - last->time < 1.5 * d_now.last_length);
    // A frame that cannot be decoded is passed on at its start, and may not tell its length.
    const double length = d_now.last_length > 0 ? d_now.last_length : acquisition::longest_frame;
    return d_now.heard && last && d_input.end_time() < last->time + length;
}

//! When the signal counts as gone, if no header has come by then. One lost header is not enough.
double frame_finder::silence_time() const
{
    constexpr double least_symbols = 70000, frames = 2.1;
    if (!d_now.heard || !d_now.last_header)
        return INFINITY;
    // A header that does not tell its frame's length may be that of the longest.
    const bool is_told = d_now.last_length > 0;
    return d_now.last_header->time + (is_told ? std::max(least_symbols, frames * d_now.last_length)
                                              : acquisition::longest_frame);
}

void frame_finder::find_header(input_state input)
{
    const auto& last = d_now.last_header;
    if (d_now.expecting && last) {
        const double time = last->time + d_now.last_length * d_now.clock.period;
        const double reach =
            longest_echo + (knows_period() ? 0 : d_now.last_length * symbol_clock::max_error);
        if (input != input_state::ended && !covers(time + reach + header_reach + 2))
            return;
        d_now.header = read_next_header(d_input, *last, time, reach);
        d_now.expecting = false;
    }
    if (const auto found =
            d_now.header ? std::nullopt : d_search.next(d_now.samples, input, silence_time()))
        d_now.header = go_back(*found);
}

/*!
 * The first header of the run of equally long frames that ends on this one. The search misses most
 * weak headers, but one that it finds tells where the earlier ones must be.
 */
frame_header frame_finder::go_back(frame_header header)
{
    constexpr int most_misses = 2;
    const double length = length_of(header);
    std::optional<double> found_period;
    for (int frames = 1; length > 0 && frames <= most_misses + 1; ++frames) {
        const double symbols = frames * length;
        const double time = header.time - symbols * found_period.value_or(1);
        const double reach = longest_echo + (found_period ? 0 : symbols * symbol_clock::max_error);
        if (time + reach < d_search.oldest_missed())
            break;
        // Older samples may be gone or not, by how the input was cut up.
        const double from = std::max(time - reach, d_search.oldest_missed());
        const auto earlier =
            read_next_header(d_input, header, (from + time + reach) / 2, (time + reach - from) / 2);
        if (!earlier || earlier->tentative || length_of(*earlier) != length)
            continue;
        found_period = (header.time - earlier->time) / symbols;
        header = *earlier;
        frames = 0;
    }
    return header;
}

//! Follows the spacing of the headers, and tells the frame what that shows.
void frame_finder::follow_clock(found_frame& frame)
{
    const frame_header& header = frame.header;
    const auto& last = d_now.last_header;
    symbol_clock& clock = d_now.clock;
    const double length = d_now.last_length, last_start = std::exchange(clock.start, header.time);
    const bool last_was_due = std::exchange(d_now.last_was_due, false);
    if (!last || length == 0)
        return;
    const double elapsed = header.time - last->time, expected = length * clock.period;
    d_now.last_was_due = std::abs(elapsed - length) < header_reach;
    if (last_was_due && elapsed > longest_tails && elapsed < length + header_reach)
        frame.hidden_symbols = static_cast<size_t>(elapsed);
    const double frames = std::round(elapsed / expected);
    const double error = std::abs(elapsed - frames * expected);
    // After a long silence, any time would fit some number of frames.
    constexpr double most_absent = 100, most_on_line = 12;
    if (frames > 1 && frames <= most_absent && last->id == header.id &&
        error < 1 + elapsed * (d_now.on_line == 1 ? 2e-4 : 3e-5))
        frame.gap.absent = static_cast<size_t>(frames) - 1;
    else if (frames != 1 || error > 0.25)
        std::tie(clock.period, d_now.on_line) = std::pair(1, 1);
    // A header's own time is out by 0.06 symbol rms at -3 dB. Recursive least squares halve that.
    const bool follows = std::abs(elapsed / length - 1) <= symbol_clock::max_error;
    if (follows) {
        const double n = d_now.on_line = std::min(d_now.on_line + 1, most_on_line);
        const double step = (header.time - last_start - length * clock.period) / (n * (n + 1));
        clock = { header.time - (n - 1) * (n - 2) * step, clock.period + 6 * step / length };
    }
    frame.continues =
        (follows || frame.gap.absent > 0 || (frames == 1 && error < longest_echo)) &&
        std::abs(header.carrier.cycles_per_symbol - last->carrier.cycles_per_symbol) < widest_move;
    if (knows_period())
        frame.clock = clock;
}

mode_table::entry frame_finder::mode_of(const frame_header& header) const
{
    return header.is_newer ? nullptr : d_modes->find(header.id);
}

//! 0 if the header does not tell.
double frame_finder::length_of(const frame_header& header) const
{
    if (const mode_table::entry mode = mode_of(header))
        return static_cast<double>(mode->frame_symbols(header.pilots));
    return header.id.family == mode_family::dvbs2
               ? static_cast<double>(pls::frame_symbols(header.id.number))
               : 0;
}

std::optional<found_frame> frame_finder::cut(const frame_header& header, input_state input)
{
    found_frame frame;
    frame.header = header;
    frame.mode = mode_of(header);
    frame.what = frame.mode             ? found_frame::kind::data
                 : header.id.is_dummy() ? found_frame::kind::dummy
                                        : found_frame::kind::unknown_mode;
    const double length = frame.length = length_of(header);
    if (frame.mode) {
        // With the next header, which a frame without pilots needs.
        const double end = header.time + frame_margin +
                           (length + physical::header_symbols) * (1 + symbol_clock::max_error);
        const bool all_symbols =
            header.time + length * d_now.clock.period - 2 <= d_input.end_time();
        if (!covers(end) && input != input_state::ended &&
            !(input == input_state::paused && all_symbols))
            return std::nullopt;
        frame.samples = d_now.samples.cut(d_input.first_sample(header.time - frame_margin),
                                          d_input.end_sample(end));
    }
    const double least_length = frame.mode ? length * d_now.clock.period - 2 : header_reach;
    frame.cut_short =
        input == input_state::ended && header.time + least_length > d_input.end_time();
    // In an unknown mode there are no pilots to bear a tentative header out, so it is left out.
    const bool is_kept = frame.mode || !header.tentative;
    if (length > 0 || !header.tentative)
        d_gaps.add_frame(header, length * d_now.clock.period,
                         knows_period() ? 0 : length * symbol_clock::max_error);
    if (is_kept)
        frame.gap = d_gaps.take();
    frame.gap.unread = frame.what == found_frame::kind::unknown_mode && !frame.cut_short ? 1 : 0;
    follow_clock(frame);
    d_search.follow(header, is_kept);
    d_now.last_header = std::exchange(d_now.header, std::nullopt);
    d_now.last_length = length;
    d_now.expecting = length > 0 && is_kept;
    d_now.heard = d_now.heard || !header.tentative;
    return frame;
}

std::optional<found_frame> frame_finder::next(input_state input)
{
    for (find_header(input); d_now.header; find_header(input)) {
        auto frame = cut(frame_header(*d_now.header), input);
        if (!frame || frame->mode || !frame->header.tentative)
            return frame;
    }
    if (d_search.searched() >= silence_time()) {
        d_now.heard = false;
        return found_frame();
    }
    return input == input_state::ended ? std::optional(restart()) : std::nullopt;
}

found_frame frame_finder::restart()
{
    found_frame mark;
    mark.what = found_frame::kind::end;
    mark.gap = d_gaps.end_input(d_input.end_time());
    d_now = {};
    d_search.reset();
    return mark;
}

} // namespace gr::apskshape
