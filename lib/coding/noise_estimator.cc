#include "noise_estimator.h"
#include "kernels/detector_kernels.h"
#include <algorithm>
#include <cmath>

namespace gr::apskshape
{
namespace
{

// The table runs from Es/N0 35 dB down to about -10 dB. Beyond its ends the curve is taken as
// linear.
constexpr double first_log_n0 = -8, log_n0_step = 0.35;
constexpr int table_size = 31;

//! Float rounding hides anything smaller (70 dB).
constexpr double least_distance = 1e-7;

//! Points of a Fibonacci spiral, spread like complex Gaussian noise of variance 1.
std::vector<symbol> unit_noise()
{
    constexpr int count = 512;
    constexpr double golden_angle = 2.399963229728653;
    std::vector<symbol> noise(count);
    for (int i = 0; i < count; ++i)
        noise[i] = symbol(std::polar(std::sqrt(-std::log((i + 0.5) / count)), i * golden_angle));
    return noise;
}

} // namespace

noise_estimator::noise_estimator(constellation points) : d_points(std::move(points))
{
    // A frame of zeros sits on the inner ring, so only much less than that is silence.
    d_silence = 1;
    for (const symbol x : d_points.points())
        d_silence = std::min<double>(d_silence, std::norm(x) / 4);

    const auto noise = unit_noise();
    std::vector<symbol> noisy(noise.size());
    for (int entry = 0; entry < table_size; ++entry) {
        const auto sigma = static_cast<float>(std::exp((first_log_n0 + entry * log_n0_step) / 2));
        double sum = 0;
        for (int label = 0; label < d_points.order(); ++label) {
            for (size_t i = 0; i < noise.size(); ++i)
                noisy[i] = d_points.points()[label] + sigma * noise[i];
            sum += d_points.probabilities()[label] *
                   sum_distances(d_points, noisy.data(), noisy.size()).from_nearest_point;
        }
        d_log_distances.push_back(std::log(sum / static_cast<double>(noise.size())));
    }
}

std::optional<float> noise_estimator::estimate(const symbol* received, size_t count) const
{
    const distance_sums sums = sum_distances(d_points, received, count);
    const auto symbols = static_cast<double>(count);
    if (!std::isfinite(sums.from_origin) || sums.from_origin <= d_silence * symbols)
        return std::nullopt;

    const double measured = std::log(std::max(sums.from_nearest_point / symbols, least_distance));
    const auto& table = d_log_distances;
    const double inside = std::clamp(measured, table.front(), table.back());
    const auto above = std::upper_bound(table.begin() + 1, table.end() - 1, inside);
    const double entry = static_cast<double>(above - table.begin() - 1) +
                         (inside - above[-1]) / (above[0] - above[-1]);
    return static_cast<float>(std::exp(first_log_n0 + entry * log_n0_step + (measured - inside)));
}

} // namespace gr::apskshape
