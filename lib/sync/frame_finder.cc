#include "frame_finder.h"
#include "coding/require.h"
#include "symbol_clock.h"
#include <utility>

namespace gr::apskshape
{
namespace
{
//! How far before the start of a search or a frame any stage reads, in symbols.
constexpr double look_back = 16;
constexpr double longest_frame = 70000;
} // namespace

frame_finder::frame_finder(double sps, double rolloff, mode_table::sptr modes)
    : d_input(sps, rolloff), d_modes(std::move(modes))
{
    require(d_modes != nullptr, "the receiver needs a table of modes");
    d_input.attach(d_now.samples);
}

void frame_finder::append(const symbol* samples, size_t count)
{
    d_now.samples.forget_before(d_input.first_sample(d_now.search_from - look_back));
    d_now.samples.append(samples, count);
}

bool frame_finder::find_header(input_state input)
{
    const bool ended = input == input_state::ended;
    if (d_now.expected) {
        if (!ended && !covers(end_of_header(*d_now.expected)))
            return false;
        d_now.header = read_header(d_input, *d_now.expected);
        d_now.expected.reset();
    }
    while (!d_now.header && d_now.search_from <= d_input.end_time()) {
        const double last_tried = d_now.search_from + header_search::stride;
        const bool whole = ended || covers(end_of_header({ last_tried, {} }));
        if (!whole && input == input_state::flowing)
            break;
        for (const header_guess& guess : d_search.scan(d_input, d_now.search_from))
            if (!d_now.header && (whole || covers(end_of_header(guess))))
                d_now.header = read_header(d_input, guess);
        if (d_now.header || !whole)
            break;
        d_now.search_from = last_tried;
        if (d_now.heard && last_tried - d_now.last_header->time >= longest_frame)
            break;
    }
    return d_now.header.has_value();
}

//! Takes the symbol period from the headers' spacing. Returns the frames absent between them.
size_t frame_finder::follow_clock(const frame_header& header, double length)
{
    const auto last = std::exchange(d_now.last_header, header);
    const double last_length = std::exchange(d_now.last_length, length);
    if (!last || last_length == 0)
        return 0;
    const double elapsed = header.time - last->time, frames = std::round(elapsed / last_length);
    if (frames < 1 || std::abs(elapsed / (frames * last_length) - 1) > symbol_clock::max_error)
        return 0;
    if (frames == 1)
        d_now.period = elapsed / last_length;
    // After a long silence, any time would fit some number of frames.
    constexpr double most_absent = 100;
    return last->id == header.id && frames <= most_absent ? static_cast<size_t>(frames) - 1 : 0;
}

std::optional<found_frame> frame_finder::cut(const frame_header& header, input_state input)
{
    found_frame frame;
    frame.header = header;
    frame.mode = d_modes->find(header.id);
    frame.what = frame.mode             ? found_frame::kind::data
                 : header.id.is_dummy() ? found_frame::kind::dummy
                                        : found_frame::kind::unknown_mode;
    double length = 0;
    if (frame.mode) {
        double& known = d_lengths[header.id];
        length = known = known > 0 ? known : static_cast<double>(frame.mode->frame_symbols());
        const double end = header.time + length * (1 + symbol_clock::max_error) + 3;
        const bool all_symbols = header.time + length * d_now.period - 1 <= d_input.end_time();
        if (!covers(end) && input != input_state::ended &&
            !(input == input_state::paused && all_symbols))
            return std::nullopt;
        frame.samples =
            d_now.samples.cut(d_input.first_sample(header.time - 3), d_input.end_sample(end));
    }
    frame.absent_before = follow_clock(header, length);
    if (frame.mode)
        d_now.expected = { header.time + length * d_now.period, header.carrier };
    d_now.header.reset();
    d_now.heard = true;
    d_now.search_from = header.time + physical::header_symbols;
    return frame;
}

std::optional<found_frame> frame_finder::next(input_state input)
{
    if (find_header(input) && d_now.header)
        return cut(frame_header(*d_now.header), input);
    if (d_now.heard && d_now.search_from - d_now.last_header->time >= longest_frame) {
        d_now.heard = false;
        return found_frame();
    }
    if (input == input_state::ended)
        d_now = {};
    return std::nullopt;
}

} // namespace gr::apskshape
