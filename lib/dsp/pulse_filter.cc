#include "pulse_filter.h"
#include "coding/require.h"
#include <algorithm>
#include <cmath>

namespace gr::apskshape
{

double root_raised_cosine(double symbols, double rolloff)
{
    // Both singularities are removable, and a nudge is far below float precision.
    double t = std::max(std::abs(symbols), 1e-7);
    if (std::abs(4 * rolloff * t - 1) < 1e-7)
        t *= 1 + 1e-6;
    const double edge = 4 * rolloff * t;
    return (std::sin(M_PI * t * (1 - rolloff)) + edge * std::cos(M_PI * t * (1 + rolloff))) /
           (M_PI * t * (1 - edge * edge));
}

double raised_cosine(double symbols, double rolloff)
{
    const double t = std::abs(symbols) + 1e-7, edge = 2 * rolloff * t; // likewise
    return std::sin(M_PI * t) / (M_PI * t) * std::cos(M_PI * edge / 2) / (1 - edge * edge);
}

double checked_sps(double sps)
{
    require(sps >= min_sps && sps <= 256, "sps is ", sps,
            "; use 1.2 to 256 samples per symbol (it need not be whole), and decimate beyond that");
    return sps;
}

double checked_rolloff(double rolloff)
{
    require(rolloff >= 0.05 && rolloff <= 0.5, "rolloff is ", rolloff,
            "; use 0.05 to 0.5 (DVB-S2 has 0.2, 0.25 and 0.35, and S2X also 0.05, 0.1 and 0.15)");
    return rolloff;
}

// ETSI EN 302 307-1, 5.6.
double raised_cosine_spectrum(double frequency, double rolloff)
{
    const double slope = std::clamp((0.5 - std::abs(frequency)) / rolloff, -0.5, 0.5);
    return 0.5 + 0.5 * std::sin(M_PI * slope);
}

pulse_filter::pulse_filter(double rolloff, double items_per_symbol, double (*pulse)(double, double))
{
    constexpr double phases_per_symbol = 256; // rounding the time to this leaves errors near -54 dB
    const double span_symbols = std::max(24.0, 4.8 / checked_rolloff(rolloff));
    d_taps = round_up(static_cast<size_t>(span_symbols * items_per_symbol), filter_tap_multiple);
    d_phases = static_cast<size_t>(std::ceil(phases_per_symbol / items_per_symbol));
    for (size_t phase = 0; phase <= d_phases; ++phase) {
        const double now = static_cast<double>(reach() - 1) +
                           static_cast<double>(phase) / static_cast<double>(d_phases);
        for (size_t tap = 0; tap < d_taps; ++tap) {
            const double value =
                pulse((static_cast<double>(tap) - now) / items_per_symbol, rolloff);
            d_rows.insert(d_rows.end(), 2, static_cast<float>(value / items_per_symbol));
        }
    }
}

void pulse_filter::run(const symbol* items, double start, double step, size_t count,
                       symbol* out) const
{
    kernels().run_filter_bank({ d_rows.data(), d_taps, d_phases }, items,
                              start - static_cast<double>(reach() - 1), step, count, out);
}

std::vector<tap_pair> pulse_filter::taps_at(double fraction, double other_fraction) const
{
    const auto weight = [&](double at, size_t tap) {
        return d_rows[2 * (std::lround(at * static_cast<double>(d_phases)) * d_taps + tap)];
    };
    std::vector<tap_pair> taps(d_taps);
    for (size_t tap = 0; tap < d_taps; ++tap)
        taps[tap] = { tap, { weight(fraction, tap), weight(other_fraction, tap) } };
    return taps;
}

double pulse_filter::peak_gain() const
{
    double peak = 0;
    for (size_t phase = 0; phase <= d_phases; ++phase) {
        double sum = 0;
        for (size_t tap = 0; tap < d_taps; ++tap)
            sum += std::abs(d_rows[2 * (phase * d_taps + tap)]);
        peak = std::max(peak, sum);
    }
    return peak;
}

} // namespace gr::apskshape
