#include "phase_evidence.h"
#include "dsp/statistics.h"
#include <algorithm>
#include <numeric>

namespace gr::apskshape
{

phase_harmonics::phase_harmonics(const std::vector<symbol>& points,
                                 const std::vector<double>& probabilities, double n0)
{
    //! Caps the weight of an outlier, so that one impulse cannot turn the phase.
    constexpr double least_density = 1e-9;
    double largest = 0;
    for (const symbol x : points)
        largest = std::max<double>(largest, std::abs(x));
    d_steps_per_unit = static_cast<float>(radii / (largest + 3 * std::sqrt(n0)));

    // Odd orders are left out, as every usual constellation fits itself after half a turn. The
    // noise wipes out those beyond this many even ones.
    const auto evens = static_cast<size_t>(std::clamp(2.2 * largest / std::sqrt(n0), 8.0, 32.0));
    const size_t angles = 3 * evens; // over half a turn
    std::vector<std::array<symbol, radii>> series(evens);
    std::vector<double> energies(evens);
    double total = 0;
    for (size_t step = 0; step < radii; ++step) {
        const float radius = (static_cast<float>(step) + 0.5F) / d_steps_per_unit;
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
    std::sort(ranked.begin(), ranked.begin() + count);
    for (size_t h = 0; h < count; ++h) {
        orders[h] = 2 * static_cast<int>(ranked[h] + 1);
        strengths[h] = energies[ranked[h]] / (4 * total);
        for (size_t step = 0; step < radii; ++step)
            d_table[step][h] = series[ranked[h]][step];
    }
}

void phase_harmonics::add(const symbol* y, size_t length, float scale, terms& sums) const
{
    // Real and imaginary parts apart, so that the loops vectorise.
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
    phasors twice;
    std::array<int, interval_symbols> places{};
    for (size_t i = 0; i < length; ++i) {
        const float real = y[i].real() * scale, imag = y[i].imag() * scale;
        const float power = real * real + imag * imag + 1e-12F;
        places[i] = static_cast<int>(std::min(std::sqrt(power) * d_steps_per_unit, radii - 1.0F));
        twice.real[i] = (real * real - imag * imag) / power;
        twice.imag[i] = 2 * real * imag / power;
    }
    phasors fourfold = twice, turned = twice;
    fourfold.multiply(twice);
    int order = 2;
    for (size_t h = 0; h < count; ++h) {
        for (; order < orders[h]; order += orders[h] - order < 4 ? 2 : 4)
            turned.multiply(orders[h] - order < 4 ? twice : fourfold);
        symbol sum = 0;
        for (size_t i = 0; i < length; ++i)
            sum += d_table[places[i]][h] * symbol(turned.real[i], turned.imag[i]);
        sums[h] += sum;
    }
}

phase_evidence::phase_evidence(const frame_signal& frame, const std::vector<pilot_sum>& pilots,
                               const levels& level, const phase_harmonics& harmonics)
    : orders(harmonics.orders), strengths(harmonics.strengths), d_intervals(pilots.size())
{
    std::vector<float> scales(pilots.size());
    for (size_t i = 0; i < pilots.size(); ++i) {
        scales[i] = static_cast<float>(1 / std::sqrt(level.signal(i)));
        // A pilot counts no more than at 15 dB, as its phase is known only so well in its interval.
        d_intervals[i].known =
            symbol(pilots[i].correlation * (2 * scales[i] / std::max(level.n0(i), 0.03)));
    }
    for (const physical::span place : frame.format->data()) {
        for (size_t start = place.start, end = 0; start < place.end(); start = end) {
            const size_t i = start / interval_symbols;
            end = std::min(place.end(), (i + 1) * interval_symbols);
            harmonics.add(&frame.symbols[start], end - start, scales[i], d_intervals[i].data);
        }
    }
}

phase_evidence::reading phase_evidence::data_at(size_t index, double phase) const
{
    const double within_turn = std::remainder(phase, 2 * M_PI);
    reading sum;
    for (size_t h = 0; h < orders.size(); ++h) {
        const symbol term = d_intervals[index].data[h] * phasor(-orders[h] * within_turn);
        const double order = orders[h];
        sum.value += term.real();
        sum.slope += order * term.imag();
        sum.curvature += order * order * term.real();
    }
    return sum;
}

double phase_evidence::log_likelihood(const std::vector<double>& phases) const
{
    double sum = 0;
    for (size_t i = 0; i < d_intervals.size(); ++i)
        sum += data_at(i, phases[i]).value + (d_intervals[i].known * phasor(-phases[i])).real();
    return sum;
}

} // namespace gr::apskshape
