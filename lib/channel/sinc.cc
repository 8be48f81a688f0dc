#include "sinc.h"
#include <algorithm>
#include <cmath>

namespace gr::apskshape::air
{
namespace
{

// Kaiser's formulas for A = 80 dB: beta = 0.1102 (A - 8.7), and a transition of width w cycles a
// sample takes (A - 8) / (2.285 * 2 pi w) taps.
constexpr double beta = 7.857, taps_times_transition = 5.0;

//! The modified Bessel function I0, by its power series. Not every standard library has it.
double bessel_i0(double x)
{
    double sum = 1, term = 1;
    for (int k = 1; term > 1e-12 * sum; ++k) {
        term *= x * x / (4 * k * k);
        sum += term;
    }
    return sum;
}

} // namespace

double windowed_sinc(double time, int reach)
{
    static const double window_peak = bessel_i0(beta);
    const double share = time / reach;
    if (std::abs(share) >= 1 || time == std::rint(time))
        return time == 0 ? 1 : 0;
    const double window = bessel_i0(beta * std::sqrt(1 - share * share)) / window_peak;
    return window * std::sin(M_PI * time) / (M_PI * time);
}

int reach_for(const waveform& signal)
{
    // The transition lies between the signal's edge and its image's. The least reach still serves
    // the middle 80% of the band; the greatest is for a signal that fills the band.
    const double transition = std::max(1e-3, 1 - (1 + signal.rolloff) / signal.sps);
    const double reach = taps_times_transition / transition / 2;
    return std::clamp(4 * static_cast<int>(std::ceil(reach / 4)), 12, 128);
}

} // namespace gr::apskshape::air
