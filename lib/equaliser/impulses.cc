#include "impulses.h"
#include "dsp/statistics.h"
#include <algorithm>
#include <array>
#include <utility>

namespace gr::apskshape
{
namespace
{

constexpr size_t window = 4, chunk_windows = 32, chunk = window * chunk_windows;
constexpr size_t side_chunks = 5;

// Page's cumulative sum (1954) adds up how far each symbol's power stands above `allowed` times the
// level, and finds an impulse where that gets to `alarm`: 12 times the level in one symbol, or 2.5
// times in 16. Gaussian noise gets there about once in 10^4 symbols, and a strong signal never.
constexpr float allowed = 1.85F, alarm = 10;

//! The usual power around a chunk. It is that of the louder side, so that a step is no impulse.
float level_near(const std::vector<float>& windows, size_t middle)
{
    const size_t chunks = windows.size() / chunk_windows;
    float level = 0;
    for (const size_t first : { middle - std::min(middle, side_chunks), middle + 1 }) {
        const size_t end = std::min(chunks, first > middle ? first + side_chunks : middle);
        if (end < first + 2)
            continue;
        std::array<float, side_chunks * chunk_windows / 2> near{};
        const size_t count = (end - first) * chunk_windows / 2;
        for (size_t i = 0; i < count; ++i)
            near[i] = windows[first * chunk_windows + 2 * i];
        level = std::max(level, quantile_of(near.data(), near.data() + count, 0.5));
    }
    return level > 0 ? 1.05F * level : INFINITY; // a window's median lies a little below its mean
}

} // namespace

double clipped_share(const std::vector<symbol>& samples)
{
    const auto* const parts = reinterpret_cast<const float*>(samples.data());
    const size_t count = 2 * samples.size();
    if (count == 0)
        return 0;
    const auto [lowest, highest] = std::minmax_element(parts, parts + count);
    const float low = *lowest, high = *highest, near = (high - low) / 50;
    size_t at_limit = 0, beside = 0;
    for (size_t i = 0; i < count; ++i) {
        at_limit += parts[i] == low || parts[i] == high ? 1 : 0;
        beside += parts[i] < low + near || parts[i] > high - near ? 1 : 0;
    }
    // Unclipped samples thin out towards their extremes. Clipped ones pile up on them.
    return at_limit > 8 && 2 * at_limit > beside
               ? static_cast<double>(at_limit) / static_cast<double>(count)
               : 0;
}

double blank_impulses(symbol* items, size_t per_symbol, std::vector<float>& usable)
{
    const size_t count = usable.size();
    const auto power_at = [&](size_t i) {
        return energy_of(items + i * per_symbol, per_symbol) / static_cast<float>(per_symbol);
    };
    std::vector<float> windows(count / window);
    for (size_t part = 0; part < per_symbol; ++part) // a sum of fixed length is far quicker
        for (size_t i = 0; i < windows.size(); ++i)
            windows[i] += energy_of(items + (i * per_symbol + part) * window, window) /
                          static_cast<float>(window * per_symbol);
    std::vector<float> sampled;
    for (size_t i = 0; i < windows.size(); i += std::max<size_t>(5, windows.size() / 800))
        sampled.push_back(windows[i]);
    const float quiet = quantile_of(sampled.begin(), sampled.end(), 0.4);

    size_t hit = 0, start = 0;
    float excess = 0;
    for (size_t first = 0; first < count; first += chunk) {
        const float* const own = &windows[std::min(first / window, windows.size() - chunk_windows)];
        // Most chunks hold nothing that could be an impulse, even in a fade.
        if (excess == 0 && largest_of(own, chunk_windows) < 4.3F * quiet) {
            start = first + chunk;
            continue;
        }
        const float scale = 1 / level_near(windows, first / chunk);
        for (size_t i = first; i < std::min(count, first + chunk); ++i) {
            excess = std::clamp(excess + power_at(i) * scale - allowed, 0.0F, alarm);
            start = excess == 0 ? i + 1 : start;
            // Its pulses reach a symbol further each way.
            for (size_t j = start - std::min<size_t>(start, 1);
                 excess == alarm && j < std::min(i + 2, count); start = ++j)
                hit += std::exchange(usable[j], 0) != 0 ? 1 : 0;
        }
    }
    for (size_t i = 0; i < windows.size(); ++i)
        if (windows[i] <= 1e-5F * quiet) // silence
            std::fill_n(&usable[i * window], window, 0);
    for (size_t i = 0; i < count; ++i)
        if (usable[i] == 0)
            std::fill_n(items + i * per_symbol, per_symbol, 0);
    return static_cast<double>(hit) / static_cast<double>(count);
}

void blank_false_headers(const symbol* items, size_t per_symbol,
                         const physical::frame_format& format, bool starts_burst,
                         std::vector<float>& usable)
{
    const std::vector<symbol>& known = format.known_symbols();
    const auto fit = [&](size_t start, size_t count) {
        std::array<symbol, physical::longest_header> y;
        for (size_t i = 0; i < count; ++i)
            y[i] = items[(start + i) * per_symbol];
        return known_fit(y.data(), &known[start], count);
    };
    const size_t length = format.known()[0].length;
    const known_fit own = fit(length / 2, length / 2);
    // The ramp ends where the symbols' shortfall from 85% of the full amplitude adds up to most. It
    // must be three standard deviations.
    double shortfall = 0, most = 0;
    for (size_t i = 0; starts_burst && i < 3 * length / 4; ++i) {
        const symbol gain = items[i * per_symbol] * std::conj(known[i] * own.gain);
        shortfall += 0.85 - gain.real() / (std::norm(own.gain) + 1e-37);
        if (shortfall > most &&
            shortfall > 3 * std::sqrt(static_cast<double>(i + 1) * own.n0() / 2)) {
            most = shortfall;
            std::fill_n(usable.begin(), i + 1, 0);
        }
    }
    if (format.has_pilots())
        return;
    // Noise gets to this share of the power in the start of frame once in 500 at -2.4 dB.
    const size_t next = format.known().back().start, sof = physical::sof_symbols;
    const auto is_there = [&](size_t start, size_t count) {
        const known_fit found = fit(next + start, count);
        return std::norm(found.gain) > 0.42F * std::norm(own.gain) &&
               found.n0() < 5 * own.n0() + 0.5;
    };
    const size_t there = is_there(sof, length - sof) ? length : is_there(0, sof) ? sof : 0;
    std::fill_n(usable.data() + next + there, length - there, 0);
}

} // namespace gr::apskshape
