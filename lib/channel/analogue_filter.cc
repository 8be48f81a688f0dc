// A radio's baseband low-pass: a fifth-order Chebyshev filter with 0.5 dB of ripple.

#include "families.h"
#include "linear_filter.h"
#include <algorithm>
#include <array>

namespace gr::apskshape::air
{
namespace
{

constexpr int order = 5;
constexpr double ripple_db = 0.5;

using complex = std::complex<double>;

// Chebyshev's type I poles for a cutoff of 1 rad/s are -sinh(a) sin(t) + j cosh(a) cos(t), with
// a = asinh(1 / epsilon) / order and t = (2 k + 1) pi / (2 order).
std::array<complex, order> chebyshev_poles()
{
    const double a = std::asinh(1 / std::sqrt(power_ratio(ripple_db) - 1)) / order;
    std::array<complex, order> poles;
    for (int k = 0; k < order; ++k) {
        const double t = (2 * k + 1) * M_PI / (2 * order);
        poles[k] = { -std::sinh(a) * std::sin(t), std::cosh(a) * std::cos(t) };
    }
    return poles;
}

//! The impulse response of the product of p / (p - s) over the poles, by partial fractions.
double response_at(double time, const std::array<complex, order>& poles)
{
    complex sum;
    for (const complex pole : poles) {
        complex residue = -pole;
        for (const complex other : poles)
            residue *= other == pole ? 1 : other / (other - pole);
        sum += residue * std::exp(pole * time);
    }
    return sum.real();
}

} // namespace

// The continuous response is taken as a row of closely spaced paths. Unlike the bilinear transform,
// that keeps the analogue filter's gain and phase right up to the edge of the band.
impulse_response analogue_filter(const char* name, double cutoff_symbol_rates,
                                 const waveform& signal)
{
    const double radians_per_sample =
        2 * M_PI * within(name, cutoff_symbol_rates, 0.2, 256) / signal.sps;
    const auto poles = chebyshev_poles();
    const double duration = std::log(1e-4) / poles.front().real(); // the slowest pole's, to -80 dB
    const double step = std::min(1.0, radians_per_sample) / 4;
    impulse_response taps(signal);
    for (int i = 1; i * step < duration; ++i)
        taps.add_path(i * step / radians_per_sample, step * response_at(i * step, poles));
    return taps;
}

void add_tx_filter(chain& stages, const impairments& wanted, const context& link)
{
    if (const auto cutoff = wanted.tx_filter_symbol_rates) {
        impulse_response taps = analogue_filter("tx_filter_symbol_rates", *cutoff, link);
        taps.keep_power();
        stages.push_back(taps.filter());
    }
}

void add_rx_filter(chain& stages, const impairments& wanted, const context& link)
{
    if (const auto cutoff = wanted.rx_filter_symbol_rates)
        stages.push_back(analogue_filter("rx_filter_symbol_rates", *cutoff, link).filter());
}

} // namespace gr::apskshape::air
