#include "phase_evidence.h"
#include "dsp/statistics.h"
#include <algorithm>
#include <numeric>

namespace gr::apskshape
{
namespace
{

//! Real and imaginary parts apart, so that the loops vectorise.
struct phasors {
    std::array<float, interval_symbols> real{}, imag{};

    void multiply(const phasors& by)
    {
        const phasors a = *this, b = by;
        for (size_t i = 0; i < interval_symbols; ++i) {
            real[i] = a.real[i] * b.real[i] - a.imag[i] * b.imag[i];
            imag[i] = a.real[i] * b.imag[i] + a.imag[i] * b.real[i];
        }
    }
};

} // namespace

phase_harmonics::phase_harmonics(const std::vector<symbol>& points,
                                 const std::vector<double>& probabilities, double n0)
{
    //! Caps the weight of an outlier, so that one impulse cannot turn the phase.
    constexpr double least_density = 1e-9;
    double largest = 0;
    for (const symbol x : points)
        largest = std::max<double>(largest, std::abs(x));
    steps_per_unit = static_cast<float>(radii / (largest + 3 * std::sqrt(n0)));

    // Odd orders are left out, as every usual constellation fits itself after half a turn. The
    // noise wipes out those beyond this many even ones.
    const auto evens = static_cast<size_t>(std::clamp(2.2 * largest / std::sqrt(n0), 8.0, 32.0));
    const size_t angles = 3 * evens; // over half a turn
    std::vector<std::array<symbol, radii>> series(evens);
    std::vector<double> energies(evens);
    double total = 0;
    for (size_t step = 0; step < radii; ++step) {
        const float radius = (static_cast<float>(step) + 0.5F) / steps_per_unit;
        double chance = 0;
        for (size_t i = 0; i < angles; ++i) {
            const double angle = M_PI * static_cast<double>(i) / static_cast<double>(angles);
            const symbol y = phasor(angle) * radius;
            double density = least_density;
            for (size_t label = 0; label < points.size(); ++label)
                if (const double cost = std::norm(y - points[label]) / n0; cost < 25)
                    density += probabilities[label] * std::exp(-cost);
            chance += density * radius;
            const symbol turn = phasor(-2 * angle);
            symbol term(static_cast<float>(2 * std::log(density) / static_cast<double>(angles)));
            for (auto& sums : series)
                sums[step] += term *= turn;
        }
        total += chance;
        for (size_t even = 0; even < evens; ++even)
            energies[even] += chance * std::norm(series[even][step]);
    }

    std::vector<size_t> ranked(evens);
    std::iota(ranked.begin(), ranked.end(), 0);
    std::stable_sort(ranked.begin(), ranked.end(),
                     [&](size_t a, size_t b) { return energies[a] > energies[b]; });
    const double strongest = energies[ranked[0]];
    std::sort(ranked.begin(), ranked.begin() + count - 1);
    for (size_t h = 1; h < count; ++h) {
        const size_t even = ranked[h - 1];
        orders[h] = 2 * static_cast<int>(even + 1);
        strengths[h] = energies[even] / (4 * total);
        finest_order = energies[even] > strongest / 4 ? orders[h] : finest_order;
        for (size_t step = 0; step < radii; ++step)
            table[step][h] = series[even][step];
    }
}

phase_evidence::phase_evidence(const frame_signal& frame, const levels& level,
                               const phase_harmonics& series)
    : harmonics(series), cells(intervals_in(frame.symbols.size()) * interval_symbols / cell_symbols)
{
    const physical::frame_format& format = frame.model->format;
    for (size_t start = 0; start < frame.symbols.size(); start += interval_symbols) {
        const size_t interval = start / interval_symbols;
        const auto scale = static_cast<float>(1 / std::sqrt(level.signal(interval)));
        // A pilot counts no more than at 15 dB, as its phase is known only so well in its cell.
        const auto weight = static_cast<float>(2 / std::max(level.n0(interval), 0.03));
        phase_harmonics::terms* const sums = &cells[start / cell_symbols];
        phasors twice;
        std::array<int, interval_symbols> places{};
        const size_t count = std::min(interval_symbols, frame.symbols.size() - start);
        for (size_t i = 0; i < count; ++i) {
            const float data_scale = frame.model->energies[start + i] > 0 ? scale : 0;
            const symbol y =
                frame.symbols[start + i] * std::conj(format.scrambling()[start + i]) * data_scale;
            const float power = y.real() * y.real() + y.imag() * y.imag() + 1e-12F;
            places[i] = static_cast<int>(
                std::min(std::sqrt(power) * series.steps_per_unit, phase_harmonics::radii - 1.0F));
            twice.real[i] = (y.real() * y.real() - y.imag() * y.imag()) / power;
            twice.imag[i] = 2 * y.real() * y.imag() / power;
        }
        for (size_t i = 0; i < count; ++i)
            sums[i / cell_symbols][0] += frame.symbols[start + i] * (scale * weight) *
                                         std::conj(format.known_symbols()[start + i]);
        phasors fourfold = twice, turned = twice;
        fourfold.multiply(twice);
        int order = 2;
        for (size_t h = 1; h < phase_harmonics::count; ++h) {
            for (; order < series.orders[h]; order += series.orders[h] - order < 4 ? 2 : 4)
                turned.multiply(series.orders[h] - order < 4 ? twice : fourfold);
            for (size_t i = 0; i < interval_symbols; ++i)
                sums[i / cell_symbols][h] +=
                    series.table[places[i]][h] * symbol(turned.real[i], turned.imag[i]);
        }
    }
}

} // namespace gr::apskshape
