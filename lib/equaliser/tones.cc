#include "tones.h"
#include "dsp/fft.h"
#include "dsp/kernels.h"
#include "dsp/smoother.h"
#include "dsp/statistics.h"
#include <algorithm>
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
    const size_t size = power_of_two_from(std::max(count, 4 * band_bins));
    const float scale = 1 / std::sqrt(energy_of(items, count) * static_cast<float>(count) + 1e-30F);
    aligned_vector<symbol> padded(size);
    std::transform(items, items + count, padded.begin(), [scale](symbol x) { return x * scale; });
    const auto spectrum = fft(padded);

    // Each bin's power is now its share of the whole.
    const size_t bands = size / band_bins;
    const auto level = [&](size_t band) {
        return energy_of(&spectrum[band % bands * band_bins], band_bins) / band_bins;
    };
    std::optional<double> found;
    float most = least_share;
    for (size_t band = 0; band < bands; ++band) {
        const symbol* const first = &spectrum[band * band_bins];
        const symbol* const bin = std::max_element(first, first + band_bins, is_weaker);
        // At the edge of a neighbour's band, the level is that of the louder side.
        const float around = std::max({ level(band + bands - 1), level(band), level(band + 1) });
        if (std::norm(*bin) > std::max(most, least_ratio * around)) {
            most = std::norm(*bin);
            found = static_cast<double>(bin - spectrum.data()) / static_cast<double>(size);
        }
    }
    return found;
}

void subtract(symbol* items, size_t count, double cycles_per_item)
{
    // With the tone at 0 Hz, the mean of each block measures it.
    std::vector<symbol> means(count / block_items);
    const auto move_down = [&](double cycles) {
        kernels().rotate(items, count, -cycles, 1);
        for (size_t i = 0; i < means.size(); ++i)
            means[i] =
                std::accumulate(items + i * block_items, items + (i + 1) * block_items, symbol()) /
                float{ block_items };
    };
    move_down(cycles_per_item);
    const size_t lag = means.size() / 2;
    std::complex<double> turn = 0;
    for (size_t i = lag; i < means.size(); ++i)
        turn += means[i] * std::conj(means[i - lag]);
    const double error = std::arg(turn) / (2 * M_PI * static_cast<double>(lag * block_items));
    move_down(error);

    // All else is noise to the smoother. Second differences show how much, as the tone is smooth.
    const double largest =
        std::abs(*std::max_element(means.begin(), means.end(), is_weaker)) + 1e-30;
    std::vector<double> squares;
    for (size_t i = 2; i < means.size(); ++i)
        squares.push_back(std::norm(means[i] - 2.0F * means[i - 1] + means[i - 2]) / 6);
    const double variance = std::max(median_of(squares) / M_LN2 / (largest * largest), 1e-9);
    for (const symbol axis : { symbol(1, 0), symbol(0, 1) }) {
        series measured = { block_items, {} };
        for (const symbol mean : means)
            measured.points.push_back({ (mean * std::conj(axis)).real() / largest, 2 / variance });
        const double least = variance / block_items / 1e5;
        const smoothed part =
            smooth(measured, likeliest_motion(measured, { least, least / 1e8, 1e-8 }));
        for (size_t i = 0; i < count; ++i)
            items[i] -= axis * static_cast<float>(
                                   largest *
                                   interpolate(part.values,
                                               (static_cast<double>(i) + 0.5) / block_items - 0.5));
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
