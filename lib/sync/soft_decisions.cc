#include "soft_decisions.h"

namespace gr::apskshape
{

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

    double total = 0;
    for (int row = 0; row < side; ++row) {
        for (int column = 0; column < side; ++column) {
            double density = 1e-9; // bounds the say of an outlier
            std::complex<double> mean = 0;
            for (size_t point = 0; point < order; ++point) {
                const double weight = along[column * order + point] * across[row * order + point];
                density += weight;
                mean += weight * std::complex<double>(points.points()[point]);
            }
            const std::complex<double> y(centre(column), centre(row));
            const double score = 2 / n0 * (y * std::conj(mean)).imag() / density;
            d_entries[row * side + column] = { static_cast<float>(std::log(density)),
                                               static_cast<float>(score) };
            d_information += density * score * score;
            total += density;
        }
    }
    d_information /= total;
}

} // namespace gr::apskshape
