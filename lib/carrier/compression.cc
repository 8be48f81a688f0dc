#include "compression.h"
#include <algorithm>

namespace gr::apskshape
{

std::vector<symbol> compressed_points(const constellation& points, symbol k)
{
    std::vector<symbol> moved = points.points();
    if (k == symbol())
        return moved;
    double energy = 0;
    for (size_t label = 0; label < moved.size(); ++label) {
        moved[label] *= std::exp(k * (std::norm(moved[label]) - 1));
        energy += points.probabilities()[label] * std::norm(moved[label]);
    }
    for (symbol& x : moved)
        x /= static_cast<float>(std::sqrt(energy));
    return moved;
}

symbol estimate_compression(const constellation& points, symbol k, const observation& frame,
                            const soft_symbols& soft, double least_energy)
{
    // Compression about this energy leaves the mean energy as it is.
    float pivot = 0;
    for (int label = 0; label < points.order(); ++label)
        pivot += static_cast<float>(points.probabilities()[label] *
                                    std::pow(std::norm(frame.points[label]), 2));

    std::complex<double> slope = 0, curvature(1e-3, 1e-3); // the two parts of k, side by side
    double misfit = 1e-9, count = 1e-9;
    for (size_t i = 0; i < soft.mean.size(); ++i) {
        const symbol y = frame.received[i];
        const symbol linear = y * std::conj(soft.mean[i]), cubic = y * std::conj(soft.cubic[i]);
        const float weight = 2 * frame.weights[i];
        const float radial = weight * (cubic.real() - soft.square_energy[i] -
                                       pivot * (linear.real() - soft.energy[i]));
        const float angular = weight * (cubic.imag() - linear.imag());
        slope += std::complex<double>(radial, angular);
        curvature += std::complex<double>(radial * radial, angular * angular);
        misfit += frame.weights[i] * (std::norm(y) - 2 * linear.real() + soft.energy[i]);
        count += weight > 0 ? 1 : 0;
    }
    // The squared slopes give the curvature only if the errors are as large as the weights assume.
    curvature /= std::max(misfit / count, 1e-3);
    // The prior keeps a part that the frame says little about from wandering off.
    constexpr double longest_step = 0.1, largest = 0.35, prior_information = 50,
                     least_significance = 12;
    const auto step = [&](double from, double gradient, double information) {
        const double change =
            (gradient - prior_information * from) / (information + prior_information);
        return std::clamp(from + std::clamp(change, -longest_step, longest_step), -largest,
                          largest);
    };
    // An amplifier never expands, and a wrong N0 can look as if it did.
    const double real = std::min(0.02, step(k.real(), slope.real(), curvature.real()));
    const double imag = step(k.imag(), slope.imag(), curvature.imag());
    const double significance = real * real * curvature.real() + imag * imag * curvature.imag();
    return significance < least_significance || real * real + imag * imag < least_energy
               ? symbol()
               : symbol(std::complex(real, imag));
}

double compression_db(const constellation& points, symbol k)
{
    const auto [inner, outer] =
        std::minmax_element(points.points().begin(), points.points().end(),
                            [](symbol a, symbol b) { return std::norm(a) < std::norm(b); });
    return 20 / M_LN10 * k.real() * (std::norm(*inner) - std::norm(*outer));
}

} // namespace gr::apskshape
