#include "header_search.h"
#include "framing/physical_layer.h"
#include <algorithm>

namespace gr::apskshape
{
namespace
{

// Positions are half symbols. A header may start from `first` up to `last`.
constexpr size_t first = 2 * header_search::lead - 2, last = first + 2 * header_search::stride + 4;
constexpr size_t chirp_length = 2 * physical::chirp_symbols;
//! How far an offset of 0.2 cycle per symbol moves a chirp's peak.
constexpr size_t most_shift = 20;
constexpr size_t positions = last + chirp_length + 3 * most_shift;
constexpr size_t readings = positions + 2 * physical::header_symbols;

//! Of 57. Noise has an rms of 7.5. A header gives about 43 at Es/N0 5 dB, and 20 at -2.4 dB.
constexpr float least_steps = 24, least_keen_steps = 20.5F;
//! For one chirp and for the pair. Noise has a mean of 1 a chirp, and Es/N0 -4 dB gives about 13.
constexpr float least_chirp = 7, least_pair = 15;

bool is_peak(const std::vector<float>& values, size_t i, float least)
{
    return values[i] >= least && values[i] >= values[i - 1] && values[i] > values[i + 1];
}

//! Keeps the phases, and the magnitudes only while they are below sqrt(knee).
void limit(const symbol* in, float knee, std::vector<symbol>& out)
{
    for (size_t i = 0; i < readings; ++i)
        out[i] = in[i] * (1 / std::sqrt(std::norm(in[i]) + knee));
}

} // namespace

header_search::header_search()
    : d_limited(readings + filter_pair_slack), d_sums(2 * positions), d_strengths(positions),
      d_rising(positions), d_falling(positions)
{
    // The pilots flag sets the sign of the steps within the PLS code's pairs, so both are tried.
    const auto header = physical::header({});
    for (size_t i = 0; i + 1 < header.size(); ++i) {
        const float step = (header[i + 1] * std::conj(header[i])).imag();
        if (const bool is_start = i + 1 < physical::sof_symbols; is_start || i % 2 == 0)
            d_step_taps.push_back({ 2 * i, { step, is_start ? step : -step } });
    }
    const auto chirps = physical::spread_header(0);
    for (size_t i = 0; i < physical::chirp_symbols; ++i)
        d_chirp_taps.push_back({ 2 * i, { chirps[i].real(), chirps[i].imag() } });
}

const std::vector<header_guess>& header_search::scan(const symbol* channel, bool keen)
{
    d_found.clear();
    scan_steps(channel, keen ? least_keen_steps : least_steps);
    scan_chirps(channel);
    return d_found;
}

void header_search::scan_steps(const symbol* channel, float least)
{
    // Phases alone: the level then does not matter, and an impulse counts no more than a symbol.
    limit(channel, 1e-30F, d_limited);
    for (size_t i = 0; i + 2 < readings; ++i)
        d_limited[i] = d_limited[i + 2] * std::conj(d_limited[i]);
    kernels().filter_pair(d_step_taps, d_limited.data(), positions, d_sums.data(), 2);
    for (size_t i = 0; i < positions; ++i)
        d_strengths[i] = std::max(std::norm(d_sums[2 * i]), std::norm(d_sums[2 * i + 1]));
    for (size_t i = first; i < last; ++i) {
        if (!is_peak(d_strengths, i, least * least))
            continue;
        const bool is_second = std::norm(d_sums[2 * i + 1]) > std::norm(d_sums[2 * i]);
        const symbol turn = d_sums[2 * i + (is_second ? 1 : 0)] * symbol(0, -1);
        const bool inverted = turn.real() < 0;
        const double cycles = std::arg(inverted ? -std::conj(turn) : turn) / (2 * M_PI);
        d_found.push_back({ static_cast<double>(i) / 2, { cycles, inverted } });
    }
}

void header_search::scan_chirps(const symbol* channel)
{
    // Phases alone would cost a weak signal 1 dB, so only impulses are limited.
    limit(channel, 2, d_limited);
    kernels().filter_pair(d_chirp_taps, d_limited.data(), positions, d_sums.data(), 2);
    float energy = 0.01F;
    for (size_t i = 0; i < chirp_length; ++i)
        energy += std::norm(d_limited[i]);
    for (size_t i = 0; i < positions; ++i) {
        d_strengths[i] = energy;
        energy += std::norm(d_limited[i + chirp_length]) - std::norm(d_limited[i]);
    }
    for (size_t i = 0; i < positions; ++i) {
        const symbol cosine = d_sums[2 * i], sine = d_sums[2 * i + 1] * symbol(0, 1);
        const float scale = 2 / d_strengths[i];
        d_rising[i] = scale * std::norm(cosine - sine);
        d_falling[i] = scale * std::norm(cosine + sine);
    }
    pair_chirps(d_rising, d_falling, false);
    pair_chirps(d_falling, d_rising, true);
}

void header_search::pair_chirps(const std::vector<float>& earlier, const std::vector<float>& later,
                                bool inverted)
{
    const auto best_near = [](const std::vector<float>& values, size_t middle) {
        const float* const from = &values[middle - 2 * most_shift];
        return static_cast<size_t>(std::max_element(from, from + 4 * most_shift) - values.data());
    };
    const auto add = [&](size_t early, size_t late) {
        const auto start = static_cast<double>(early + late - chirp_length) / 2;
        const double shift = start - static_cast<double>(early);
        if (earlier[early] + later[late] >= least_pair && start >= first && start < last)
            d_found.push_back(
                { start / 2, { shift / chirp_length, inverted }, pilot_layout::spread });
    };
    // Each pair is found from its stronger peak.
    for (size_t i = first - most_shift; i + chirp_length + 2 * most_shift <= positions; ++i) {
        if (std::max(earlier[i], later[i + chirp_length]) < least_chirp)
            continue;
        if (is_peak(earlier, i, least_chirp))
            if (const size_t late = best_near(later, i + chirp_length); later[late] <= earlier[i])
                add(i, late);
        if (is_peak(later, i + chirp_length, least_chirp))
            if (const size_t early = best_near(earlier, i);
                earlier[early] < later[i + chirp_length])
                add(early, i + chirp_length);
    }
}

} // namespace gr::apskshape
