#include "gap_meter.h"
#include "framing/physical_layer.h"
#include "dsp/statistics.h"
#include <algorithm>
#include <array>
#include <utility>
#include <vector>

namespace gr::apskshape
{
namespace
{

//! The power is measured over a window, once in each step, so that a long pause costs little.
constexpr size_t window = 32, step = 256;
//! A frame's pulses and echoes reach this far beyond its ends.
constexpr double guard = 20;
//! This much signal next to a frame is what is left of another. Impulses are shorter.
constexpr double remnant = 3 * window;
//! How many windows make a stretch of signal elsewhere. The shortest frame has 8, and the shortest
//! that can be received at under 6 dB has 21.
constexpr int clear_run = 5, faint_run = 16;

static_assert(guard + remnant + window <= gap_meter::look_back);

} // namespace

double gap_meter::total_power(double from, double to) const
{
    const std::vector<symbol> all =
        d_samples.cut(d_input.first_sample(from), d_input.end_sample(to)).read_all();
    return energy_of(all.data(), all.size()) / static_cast<double>(all.size() + 1);
}

gap_meter::reference gap_meter::measure(const frame_header& header)
{
    const std::vector<symbol> known = physical::header(header.id, header.pilots);
    const double end = header.time + static_cast<double>(known.size());
    std::vector<symbol> heard(known.size());
    d_input.tune(header.time, end, header.carrier);
    d_input.read(header.time, 1, heard.size(), heard.data());
    const known_fit fit(heard.data(), known.data(), known.size());
    const double signal = std::norm(fit.gain), noise = fit.residual;
    // Half way up to the signal, or less where there is room, as another station may be weaker.
    // The noise is known to 10%, and a window's to 18%, so the limit keeps 45% above it.
    const double rise = std::max(std::min(signal / 2, 4 * noise + signal / 50), 0.45 * noise);
    // A radio's gain control lifts noise to the signal's power, but does not gather it in the
    // channel: at 2 samples per symbol, about half as much of it is there.
    const double share = 0.7 * (signal + noise) / (total_power(header.time, end) + 1e-37);
    return { header.carrier, noise + rise, share, rise > 2 * noise };
}

bool gap_meter::holds_signal(double start, const reference& like)
{
    std::array<symbol, window> heard;
    d_input.tune(start, start + window, like.carrier);
    d_input.read(start, 1, window, heard.data());
    const double power = energy_of(heard.data(), window) / window;
    return power > like.least_power &&
           power > like.least_share * total_power(start, start + window);
}

//! Whether there is clearly signal from one time to the other, which are a window or more apart.
bool gap_meter::is_filled(double from, double to, const reference& like)
{
    const auto windows = static_cast<int>((to - from) / window + 1e-6);
    for (int i = 0; i < windows; ++i)
        if (!like.is_clear || !holds_signal(from + i * double{ window }, like))
            return false;
    return windows > 0;
}

void gap_meter::advance(double until)
{
    if (!d_reference)
        return;
    const reference like = *d_reference;
    const double end = until - guard;
    if (d_start + remnant <= end && !std::exchange(d_start_seen, true) &&
        is_filled(d_start, d_start + remnant, like))
        d_found.stray_symbols += static_cast<size_t>(remnant);
    const int needed = like.is_clear ? clear_run : faint_run;
    for (; d_next + window <= end; d_next += step) {
        if (!holds_signal(d_next, like))
            d_run = std::max(0, std::min(d_run, needed) - 1);
        else if (++d_run >= needed)
            d_found.stray_symbols += step;
    }
}

void gap_meter::close(double time)
{
    advance(time);
    const double end = time - guard;
    if (d_reference && d_start < end &&
        is_filled(std::max(d_start, end - remnant), end, *d_reference))
        d_found.stray_symbols += static_cast<size_t>(std::min(end - d_start, remnant));
}

void gap_meter::add_frame(const frame_header& header, double length, double slack)
{
    close(header.time);
    const double end = length > 0 ? header.time + length : INFINITY;
    // A tentative header may be noise, so it tells nothing of the signal, and ends no frame early.
    if (header.tentative) {
        d_start = std::max(d_start, end + slack + guard);
    } else {
        d_found.overlaps += header.time < d_earliest_header ? 1 : 0;
        d_earliest_header = length > 0 ? end - slack - guard : -HUGE_VAL;
        d_start = end + slack + guard;
        d_reference = measure(header);
    }
    d_next = d_start + remnant;
    d_start_seen = false;
    d_run = 0;
}

frame_gap gap_meter::end_input(double time)
{
    // What the end leaves of a header is no frame that was missed.
    advance(time - header_reach);
    d_reference.reset();
    d_start = d_next = INFINITY;
    d_earliest_header = -HUGE_VAL;
    return take();
}

frame_gap gap_meter::take() { return std::exchange(d_found, {}); }

} // namespace gr::apskshape
