#include "demodulator.h"
#include "known_symbols.h"
#include "symbol_clock.h"

namespace gr::apskshape
{
namespace
{

//! Whether the pilots that were received explain a fair share of their energy.
bool pilots_agree(const physical::frame_format& format, const symbol* frame, size_t present)
{
    constexpr double least_share = 0.15;
    double explained = 0, residual = 0;
    for (const physical::span place : format.known()) {
        if (place.start == 0 || place.end() > present)
            continue;
        const known_fit fit =
            fit_known(frame + place.start, &format.known_symbols()[place.start], place.length);
        explained += std::norm(fit.gain);
        residual += fit.residual;
    }
    return explained >= least_share * (explained + residual);
}

} // namespace

frame_estimates demodulator::demodulate(const found_frame& frame, data_symbols& out)
{
    const air_mode& mode = *frame.mode;
    const frame_header& header = frame.header;
    if (d_trackers.count(header.id) == 0)
        d_trackers.emplace(header.id,
                           carrier_tracker(mode.coding()->points(), physical::frame_format(mode)));
    carrier_tracker& tracker = d_trackers.at(header.id);
    const physical::frame_format& format = tracker.format();
    const auto length = static_cast<double>(format.length());

    d_input.attach(frame.samples);
    d_input.tune(header.time - 3, header.time + length * (1 + symbol_clock::max_error) + 3,
                 header.carrier);
    const symbol_clock clock = fit_clock(d_input, format, header);
    d_symbols.resize(format.length());
    d_input.read(clock.start, clock.period, d_symbols.size(), d_symbols.data());
    const auto [frequency, n0] = tracker.correct(d_symbols.data(), header.n0);

    out = { frame.mode, std::vector<symbol>(mode.coding()->symbols()), static_cast<float>(n0), 0 };
    format.extract(d_symbols.data(), out.items.data());
    const auto present =
        static_cast<size_t>(std::max(0.0, (d_input.end_time() - clock.start) / clock.period));
    for (const physical::span part : format.data())
        out.erased += part.end() - std::clamp(present, part.start, part.end());
    return { pilots_agree(format, d_symbols.data(), present),
             n0,
             { header.carrier.cycles_per_symbol + frequency, header.carrier.inverted },
             1 / clock.period - 1 };
}

} // namespace gr::apskshape
