#include "frame_synchroniser.h"
#include "coding/require.h"
#include "symbol_clock.h"

namespace gr::apskshape
{
namespace
{
//! How far before the start of a search or a frame any stage reads, in symbols.
constexpr double look_back = 16;
} // namespace

frame_synchroniser::frame_synchroniser(double sps, double rolloff, mode_table::sptr modes)
    : d_input(sps, rolloff), d_modes(std::move(modes))
{
    require(d_modes != nullptr, "the synchroniser needs a table of modes");
}

void frame_synchroniser::append(const symbol* samples, size_t count)
{
    d_ended = false;
    d_input.forget_before(d_search_from - look_back);
    d_input.append(samples, count);
}

bool frame_synchroniser::locked() const
{
    constexpr double longest_frame = 70000;
    return d_last_header_time && d_search_from - *d_last_header_time < longest_frame;
}

bool frame_synchroniser::find_header()
{
    if (d_expected) {
        if (!has(end_of_header(*d_expected)))
            return false;
        d_header = read_header(d_input, *d_expected);
        d_expected.reset();
    }
    while (!d_header) {
        const double last_tried = d_search_from + header_search::stride;
        if (d_search_from > d_input.end_time() || !has(end_of_header({ last_tried, {} })))
            return false;
        for (const header_guess& guess : d_search.scan(d_input, d_search_from))
            if (!d_header)
                d_header = read_header(d_input, guess);
        if (!d_header)
            d_search_from = last_tried;
    }
    return true;
}

bool frame_synchroniser::demodulate(const frame_header& header, const air_mode& mode)
{
    if (d_trackers.count(mode.id()) == 0)
        d_trackers.emplace(mode.id(),
                           carrier_tracker(mode.coding()->points(), physical::frame_format(mode)));
    carrier_tracker& tracker = d_trackers.at(mode.id());
    const physical::frame_format& format = tracker.format();
    const auto length = static_cast<double>(format.length());
    const double end = header.time + length * (1 + symbol_clock::max_error) + 3;
    if (!has(end))
        return false;

    d_input.tune(header.time - 3, end, header.carrier);
    const symbol_clock clock = fit_clock(d_input, format, header);
    d_symbols.resize(format.length());
    d_input.read(clock.start, clock.period, d_symbols.size(), d_symbols.data());
    const auto [frequency, n0] = tracker.correct(d_symbols.data(), header.n0);

    d_frame.data.resize(mode.coding()->symbols());
    format.extract(d_symbols.data(), d_frame.data.data());
    const double present = std::max(0.0, (d_input.end_time() - clock.start) / clock.period);
    d_frame.erased = 0;
    for (const physical::span part : format.data())
        d_frame.erased +=
            part.end() - std::clamp(static_cast<size_t>(present), part.start, part.end());
    d_frame.header.carrier.cycles_per_symbol += frequency;
    d_frame.header.n0 = n0;
    d_frame.clock_error = 1 / clock.period - 1;
    d_expected = { clock.time_of(length), d_frame.header.carrier };
    return true;
}

const synchronised_frame* frame_synchroniser::next()
{
    if (!find_header() || !d_header)
        return nullptr;
    const frame_header header = *d_header;
    d_frame.header = header;
    d_frame.mode = d_modes->find(header.id);
    if (d_frame.mode && !demodulate(header, *d_frame.mode))
        return nullptr;
    d_header.reset();
    d_last_header_time = header.time;
    d_search_from = header.time + physical::header_symbols;
    return &d_frame;
}

} // namespace gr::apskshape
