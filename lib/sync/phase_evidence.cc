#include "phase_evidence.h"
#include "statistics.h"

namespace gr::apskshape
{

phase_harmonics::phase_harmonics(const std::vector<symbol>& points,
                                 const std::vector<double>& probabilities, double n0)
{
    constexpr int angles = 24; // over a quarter turn
    //! Caps the weight of an outlier, so that one impulse cannot turn the phase.
    constexpr double least_density = 1e-9;
    double largest = 0;
    for (const symbol x : points)
        largest = std::max<double>(largest, std::abs(x));
    d_steps_per_unit = static_cast<float>(radii / (largest + 3 * std::sqrt(n0)));
    for (size_t step = 0; step < radii; ++step) {
        for (int i = 0; i < angles; ++i) {
            const double angle = i * M_PI / 2 / angles;
            const symbol y = phasor(angle) * ((static_cast<float>(step) + 0.5F) / d_steps_per_unit);
            double density = least_density;
            for (size_t label = 0; label < points.size(); ++label)
                if (const double cost = std::norm(y - points[label]) / n0; cost < 25)
                    density += probabilities[label] * std::exp(-cost);
            const symbol turn = phasor(-4 * angle);
            symbol term(static_cast<float>(2 * std::log(density) / angles));
            for (symbol& sum : d_table[step])
                sum += term *= turn;
        }
    }
}

void phase_harmonics::add(symbol y, terms& sums) const
{
    const float power = std::norm(y) + 1e-12F;
    const float place = std::min(std::sqrt(power) * d_steps_per_unit, radii - 1.0F);
    const terms& weights = d_table[static_cast<size_t>(place)];
    const symbol square = y * y / power, fourth = square * square;
    symbol turned = fourth;
    for (size_t h = 0; h < count; ++h, turned *= fourth)
        sums[h] += weights[h] * turned;
}

phase_evidence::interval& phase_evidence::interval::operator+=(const interval& other)
{
    known += other.known;
    for (size_t h = 0; h < data.size(); ++h)
        data[h] += other.data[h];
    return *this;
}

phase_evidence::interval phase_evidence::interval::turned(double phase) const
{
    const symbol back = phasor(-phase), fourth = back * back * back * back;
    interval result = { data, known * back };
    symbol turn = 1;
    for (symbol& term : result.data)
        term *= turn *= fourth;
    return result;
}

float phase_evidence::interval::log_likelihood() const
{
    float sum = known.real();
    for (const symbol term : data)
        sum += term.real();
    return sum;
}

phase_evidence::phase_evidence(const frame_signal& frame, const std::vector<pilot_sum>& pilots,
                               const levels& level, const phase_harmonics& harmonics)
    : d_intervals(pilots.size())
{
    std::vector<float> scales(pilots.size());
    for (size_t i = 0; i < pilots.size(); ++i) {
        scales[i] = static_cast<float>(1 / std::sqrt(level.signal(i)));
        // A pilot counts no more than at 15 dB, as its phase is known only so well in its interval.
        d_intervals[i].known =
            symbol(pilots[i].correlation * (2 * scales[i] / std::max(level.n0(i), 0.03)));
    }
    for (const physical::span place : frame.format->data())
        for (size_t i = place.start; i < place.end(); ++i)
            harmonics.add(frame.symbols[i] * scales[i / interval_symbols],
                          d_intervals[i / interval_symbols].data);
}

double phase_evidence::log_likelihood(const std::vector<double>& phases) const
{
    double sum = 0;
    for (size_t i = 0; i < d_intervals.size(); ++i)
        sum += d_intervals[i].turned(phases[i]).log_likelihood();
    return sum;
}

} // namespace gr::apskshape
