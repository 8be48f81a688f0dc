#include "soft_decisions.h"

namespace gr::apskshape
{

namespace
{

//! Bounds the say of an outlier.
constexpr double least_density = 1e-9;

//! The log of the density's mean round a circle, for radii of 0, step, 2 * step and so on.
std::vector<double> ring_means(const constellation& points, double n0, double step, int count)
{
    constexpr int angles = 12; // over a quarter turn
    std::vector<double> logs(count);
    for (int i = 0; i < count; ++i) {
        double sum = 0;
        for (int angle = 0; angle < angles; ++angle) {
            const symbol y(std::polar(i * step, (angle + 0.5) * M_PI / 2 / angles));
            for (int label = 0; label < points.order(); ++label)
                sum += points.probabilities()[label] *
                       std::exp(-std::norm(y - points.points()[label]) / n0);
        }
        logs[i] = std::log(least_density + sum / angles);
    }
    return logs;
}

} // namespace

soft_decisions::soft_decisions(const constellation& points, double n0) : d_entries(side * side)
{
    double radius = 0;
    for (const symbol x : points.points())
        radius = std::max<double>(radius, std::abs(x));
    d_cells_per_unit = static_cast<float>(side / 2.0 / (radius + 2.5 * std::sqrt(n0)));
    const auto centre = [this](int cell) { return (cell - (side - 1) / 2.0) / d_cells_per_unit; };

    // The Gaussian factors into I and Q, which saves nearly all the exponentials.
    const size_t order = points.order();
    std::vector<double> along(side * order), across(side * order);
    for (size_t i = 0; i < along.size(); ++i) {
        const symbol x = points.points()[i % order];
        const double y = centre(static_cast<int>(i / order));
        along[i] = std::exp(-std::pow(y - x.real(), 2) / n0) * points.probabilities()[i % order];
        across[i] = std::exp(-std::pow(y - x.imag(), 2) / n0);
    }

    const auto rings = ring_means(points, n0, 1 / d_cells_per_unit, side * 3 / 4);
    double total = 0;
    for (int row = 0; row < side; ++row) {
        for (int column = 0; column < side; ++column) {
            double density = least_density;
            std::complex<double> mean = 0;
            for (size_t point = 0; point < order; ++point) {
                const double weight = along[column * order + point] * across[row * order + point];
                density += weight;
                mean += weight * std::complex<double>(points.points()[point]);
            }
            const std::complex<double> y(centre(column), centre(row));
            const double score = 2 / n0 * (y * std::conj(mean)).imag() / density;
            const double ring = std::abs(y) * d_cells_per_unit, inner = std::floor(ring);
            const double* const around = &rings[static_cast<size_t>(inner)];
            const double radial = around[0] + (ring - inner) * (around[1] - around[0]);
            d_entries[row * side + column] = { static_cast<float>(std::log(density) - radial),
                                               static_cast<float>(score) };
            d_information += density * score * score;
            total += density;
        }
    }
    d_information /= total;
}

} // namespace gr::apskshape
