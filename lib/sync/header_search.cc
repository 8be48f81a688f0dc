#include "header_search.h"
#include "framing/physical_layer.h"

namespace gr::apskshape
{
namespace
{

// It tries every half symbol, with a margin on each side so that it can tell peaks.
constexpr size_t margin = 16;
constexpr size_t positions = 2 * header_search::stride + 2 * margin;
constexpr size_t readings = positions + 2 * physical::header_symbols;

//! Of 57. Noise has an rms of 7.5, and a header at Es/N0 5 dB gives about 43.
constexpr float threshold = 24;

float dot(symbol a, symbol b) { return a.real() * b.real() + a.imag() * b.imag(); }

} // namespace

header_search::header_search()
    : d_steps(readings), d_sof_sums(positions), d_pls_sums(positions), d_strengths(positions)
{
    const auto header = physical::header({});
    for (size_t i = 0; i + 1 < header.size(); ++i) {
        const signed_tap tap = { 2 * i, (header[i + 1] * std::conj(header[i])).imag() };
        if (i + 1 < physical::sof_symbols)
            d_sof_taps.push_back(tap);
        else if (i % 2 == 0)
            d_pls_taps.push_back(tap);
    }
}

double header_search::end_of_scan(double from) { return from + (readings - margin) / 2.0; }

const std::vector<header_guess>& header_search::scan(front_end& input, double from)
{
    const double start = from - margin / 2.0;
    input.tune(start, end_of_scan(from), {});
    input.read(start, 0.5, readings, d_steps.data());

    // Phases alone: the level then does not matter, and an impulse counts no more than a symbol.
    auto* const parts = reinterpret_cast<float*>(d_steps.data());
    for (size_t i = 0; i < 2 * readings; i += 2) {
        const float scale =
            1 / std::sqrt(parts[i] * parts[i] + parts[i + 1] * parts[i + 1] + 1e-36F);
        parts[i] *= scale;
        parts[i + 1] *= scale;
    }
    for (size_t i = 0; i + 2 < readings; ++i)
        d_steps[i] = d_steps[i + 2] * std::conj(d_steps[i]);
    correlate_signs(d_sof_taps, d_steps.data(), positions, d_sof_sums.data());
    correlate_signs(d_pls_taps, d_steps.data(), positions, d_pls_sums.data());

    // The pilots flag sets the sign of the pairs' steps, so take the better sign.
    for (size_t i = 0; i < positions; ++i) {
        const symbol sof = d_sof_sums[i], pls = d_pls_sums[i];
        d_strengths[i] = dot(sof, sof) + dot(pls, pls) + 2 * std::abs(dot(sof, pls));
    }

    d_found.clear();
    for (size_t i = margin; i < positions - margin; ++i) {
        const float strength = d_strengths[i];
        if (strength < threshold * threshold || strength < d_strengths[i - 1] ||
            strength <= d_strengths[i + 1])
            continue;
        const symbol sof = d_sof_sums[i], pls = d_pls_sums[i];
        const symbol turn = (dot(sof, pls) < 0 ? sof - pls : sof + pls) * symbol(0, -1);
        const bool inverted = turn.real() < 0;
        const double cycles = std::arg(inverted ? -std::conj(turn) : turn) / (2 * M_PI);
        d_found.push_back({ start + static_cast<double>(i) / 2, { cycles, inverted } });
    }
    return d_found;
}

} // namespace gr::apskshape
