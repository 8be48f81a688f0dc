#include "tones.h"
#include "dsp/fft.h"
#include "dsp/kernels.h"
#include "dsp/smoother.h"
#include "dsp/statistics.h"
#include <algorithm>
#include <array>
#include <numeric>
#include <optional>

namespace gr::apskshape
{
namespace
{

constexpr size_t band_bins = 256, block_items = 128;
//! A bin of noise stands this far above its band about once in 10^8.
constexpr float least_ratio = 18;
//! A weaker tone than this share of all the power costs nothing.
constexpr float least_share = 2e-5F;
constexpr int most_tones = 12;

//! In cycles per item.
std::optional<double> strongest(const symbol* items, size_t count)
{
    const size_t size = fft::power_of_two_from(std::max(count, 4 * band_bins));
    const float scale = 1 / std::sqrt(energy_of(items, count) * static_cast<float>(count) + 1e-30F);
    aligned_vector<symbol> padded(size), spectrum(size);
    std::transform(items, items + count, padded.begin(), [scale](symbol x) { return x * scale; });
    fft(size).forward(padded.data(), spectrum.data());

    // Each bin's power is now its share of the whole.
    std::vector<float> means, highest;
    for (size_t start = 0; start < size; start += band_bins) {
        float powers[band_bins];
        std::transform(&spectrum[start], &spectrum[start] + band_bins, powers,
                       [](symbol x) { return std::norm(x); });
        highest.push_back(*std::max_element(powers, powers + band_bins));
        float mean = energy_of(&spectrum[start], band_bins) / band_bins;
        // A tone raises its own band's mean, and the median less so.
        if (highest.back() > least_ratio / 2 * mean)
            mean = quantile_of(powers, powers + band_bins, 0.5) / static_cast<float>(M_LN2);
        means.push_back(mean);
    }
    std::optional<double> found;
    float most = least_share;
    for (size_t i = 0; i < means.size(); ++i) {
        // At the edge of a neighbour's band, the level is that of the louder side.
        const float before = means[(i + means.size() - 1) % means.size()],
                    after = means[(i + 1) % means.size()];
        const float level = std::max({ before, means[i], after });
        if (highest[i] < most || highest[i] < least_ratio * level)
            continue;
        most = highest[i];
        const symbol* const bin =
            std::max_element(&spectrum[i * band_bins], &spectrum[i * band_bins] + band_bins,
                             [](symbol a, symbol b) { return std::norm(a) < std::norm(b); });
        found = static_cast<double>(bin - spectrum.data()) / static_cast<double>(size);
    }
    return found;
}

void subtract(symbol* items, size_t count, double cycles_per_item)
{
    // With the tone at 0 Hz, the mean of each block measures it.
    std::vector<std::complex<double>> means(count / block_items);
    const auto move_down = [&](double cycles) {
        kernels().rotate(items, count, -cycles, 1);
        for (size_t i = 0; i < means.size(); ++i)
            means[i] =
                std::accumulate(items + i * block_items, items + (i + 1) * block_items, symbol()) /
                static_cast<float>(block_items);
    };
    move_down(cycles_per_item);
    const size_t third = means.size() / 3;
    const auto sum_from = [&](size_t first) {
        return std::accumulate(&means[first], &means[first] + third, std::complex<double>());
    };
    const auto turn =
        sum_from(third) * std::conj(sum_from(0)) + sum_from(2 * third) * std::conj(sum_from(third));
    const double error = std::arg(turn) / (2 * M_PI * static_cast<double>(third * block_items));
    move_down(error);

    // All else is noise to the smoother. Second differences show how much, as the tone is smooth.
    std::vector<double> squares;
    for (size_t i = 2; i < means.size(); ++i)
        squares.push_back(std::norm(means[i] - 2.0 * means[i - 1] + means[i - 2]) / 6);
    double largest = 1e-30;
    for (const auto mean : means)
        largest = std::max(largest, std::abs(mean));
    const double variance = std::max(median_of(squares) / M_LN2 / (largest * largest), 1e-9);
    std::array<std::vector<double>, 2> parts;
    for (size_t part = 0; part < 2; ++part) {
        series measured = { block_items, {} };
        for (const auto mean : means)
            measured.points.push_back(
                { (part == 0 ? mean.real() : mean.imag()) / largest, 2 / variance });
        const double least = variance / block_items / 1e5;
        parts[part] =
            smooth(measured, likeliest_motion(measured, { least, least / 1e8, 1e-8 })).values;
    }
    const auto at = [&](size_t i) {
        return symbol(largest * std::complex(parts[0][i], parts[1][i]));
    };
    for (size_t i = 0, start = 0; i + 1 < means.size(); ++i) {
        const size_t middle = i * block_items + block_items / 2;
        const size_t end = i + 2 == means.size() ? count : middle + block_items;
        const symbol value = at(i), slope = (at(i + 1) - value) / static_cast<float>(block_items);
        for (; start < end; ++start)
            items[start] -=
                value + slope * (static_cast<float>(start) - static_cast<float>(middle) + 0.5F);
    }
    kernels().rotate(items, count, cycles_per_item + error, 1);
}

} // namespace

removed_tones remove_tones(symbol* items, size_t count)
{
    removed_tones removed;
    if (count < 4 * block_items)
        return removed;
    const double before = energy_of(items, count);
    std::vector<double> places;
    for (int pass = 0; pass < most_tones; ++pass) {
        const auto tone = strongest(items, count);
        if (!tone)
            break;
        subtract(items, count, *tone);
        // A strong tone may leave a little behind, which is not another tone.
        const auto is_near = [&](double place) {
            return std::abs(std::remainder(place - *tone, 1)) < 1.0 / block_items;
        };
        removed.count += std::none_of(places.begin(), places.end(), is_near) ? 1 : 0;
        places.push_back(*tone);
    }
    if (removed.count > 0)
        removed.share = std::max(1e-6, before / (energy_of(items, count) + 1e-36) - 1);
    return removed;
}

} // namespace gr::apskshape
