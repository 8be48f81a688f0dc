#include "header_search.h"
#include "dsp/statistics.h"
#include "framing/physical_layer.h"
#include <array>

namespace gr::apskshape
{
namespace
{

// Positions are half symbols. A header may start from `first` up to `last`.
constexpr size_t first = 2 * scan_lead - 2, last = first + 2 * scan_stride + 4;
constexpr size_t chirp_length = 2 * physical::chirp_symbols;
//! How far an offset of 0.2 cycle per symbol moves a chirp's peak.
constexpr size_t most_shift = 20;
constexpr size_t positions = last + chirp_length + 3 * most_shift;
constexpr size_t readings = positions + 2 * physical::header_symbols;

//! Of 57. Noise has an rms of 7.5. A header gives about 43 at Es/N0 5 dB, and 20 at -2.4 dB.
constexpr float least_steps = 24, least_keen_steps = 20.5F;
//! For one chirp and for the pair. Noise has a mean of 1 a chirp, and Es/N0 -4 dB gives about 13.
constexpr float least_chirp = 7, least_pair = 15;

bool is_peak(const float* value, float least)
{
    return *value >= least && *value >= value[-1] && *value > value[1];
}

//! Keeps the phases, and the magnitudes only while they are below sqrt(knee).
std::vector<symbol> limit(const symbol* in, float knee)
{
    std::vector<symbol> out(readings + filter_pair_slack);
    for (size_t i = 0; i < readings; ++i)
        out[i] = in[i] * (1 / std::sqrt(std::norm(in[i]) + knee));
    return out;
}

void scan_steps(const symbol* channel, float least, std::vector<header_guess>& found)
{
    // The pilots flag sets the sign of the steps within the PLS code's pairs, so both are tried.
    static const auto header = physical::header({});
    std::vector<tap_pair> taps;
    for (size_t i = 0; i + 1 < header.size(); ++i) {
        const float step = (header[i + 1] * std::conj(header[i])).imag();
        if (const bool is_start = i + 1 < physical::sof_symbols; is_start || i % 2 == 0)
            taps.push_back({ 2 * i, { step, is_start ? step : -step } });
    }
    // Phases alone: the level then does not matter, and an impulse counts no more than a symbol.
    std::vector<symbol> steps = limit(channel, 1e-30F), sums(2 * positions);
    for (size_t i = 0; i + 2 < readings; ++i)
        steps[i] = steps[i + 2] * std::conj(steps[i]);
    kernels().filter_pair(taps, steps.data(), positions, sums.data(), 2);
    std::vector<float> strengths(positions);
    for (size_t i = 0; i < positions; ++i)
        strengths[i] = std::max(std::norm(sums[2 * i]), std::norm(sums[2 * i + 1]));
    for (size_t i = first; i < last; ++i) {
        if (!is_peak(&strengths[i], least * least))
            continue;
        const symbol turn = std::max(sums[2 * i], sums[2 * i + 1], is_weaker) * symbol(0, -1);
        const bool inverted = turn.real() < 0;
        const double cycles = std::arg(inverted ? -std::conj(turn) : turn) / (2 * M_PI);
        found.push_back({ static_cast<double>(i) / 2, { cycles, inverted } });
    }
}

//! Each pair is found from its stronger peak. `chirps` are the earlier's and the later's strengths.
void pair_chirps(std::array<const float*, 2> chirps, bool inverted,
                 std::vector<header_guess>& found)
{
    for (size_t i = first - most_shift; i < last + most_shift; ++i) {
        const int own = chirps[1][i] > chirps[0][i] ? 1 : 0;
        if (!is_peak(chirps[own] + i, least_chirp))
            continue;
        const float* const near = chirps[1 - own] + i;
        const float* const other = std::max_element(near - 2 * most_shift, near + 2 * most_shift);
        const double shift = static_cast<double>(other - near) / 2,
                     start = static_cast<double>(i) + shift;
        if (*other <= chirps[own][i] && *other + chirps[own][i] >= least_pair && start >= first &&
            start < last)
            found.push_back({ start / 2,
                              { (own == 0 ? shift : -shift) / chirp_length, inverted },
                              pilot_layout::spread });
    }
}

void scan_chirps(const symbol* channel, std::vector<header_guess>& found)
{
    static const auto header = physical::spread_header(0);
    std::vector<tap_pair> taps(physical::chirp_symbols);
    for (size_t i = 0; i < taps.size(); ++i)
        taps[i] = { 2 * i, { header[i].real(), header[i].imag() } };
    // Phases alone would cost a weak signal 1 dB, so only impulses are limited.
    std::vector<symbol> limited = limit(channel, 2), sums(2 * positions);
    kernels().filter_pair(taps, limited.data(), positions, sums.data(), 2);
    std::vector<float> rising(positions), falling(positions);
    float energy = 0.01F + energy_of(limited.data(), chirp_length);
    for (size_t i = 0; i < positions; ++i) {
        rising[i] = energy; // apart from the rest, which then vectorises
        energy += std::norm(limited[i + chirp_length]) - std::norm(limited[i]);
    }
    for (size_t i = 0; i < positions; ++i) {
        const symbol cosine = sums[2 * i], sine = sums[2 * i + 1] * symbol(0, 1);
        const float scale = 2 / rising[i];
        rising[i] = scale * std::norm(cosine - sine);
        falling[i] = scale * std::norm(cosine + sine);
    }
    pair_chirps({ rising.data(), &falling[chirp_length] }, false, found);
    pair_chirps({ falling.data(), &rising[chirp_length] }, true, found);
}

} // namespace

std::vector<header_guess> scan_for_headers(const symbol* channel, bool keen)
{
    std::vector<header_guess> found;
    scan_steps(channel, keen ? least_keen_steps : least_steps, found);
    scan_chirps(channel, found);
    return found;
}

} // namespace gr::apskshape
