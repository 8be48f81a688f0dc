#include "iq_imbalance.h"
#include "dsp/fft.h"
#include "dsp/statistics.h"
#include <algorithm>

namespace gr::apskshape
{
namespace
{

//! Noise alone gives an estimate this many times its variance about once in 10^6.
constexpr double least_significance = 14;
//! Beyond this, I and Q are hardly two signals, and undoing it would only raise the noise.
constexpr double largest_image = 0.4;

//! Given the mean of x^2 over that of |x|^2, and the variance of that ratio.
symbol remove_image(symbol* items, size_t count, std::complex<double> ratio, double variance)
{
    if (std::norm(ratio) < least_significance * variance || !(std::abs(ratio) < 2 * largest_image))
        return 0;
    const symbol image(ratio / (1 + std::sqrt(1 - std::norm(ratio))));
    const float scale = std::sqrt(1 + std::norm(image)) / (1 - std::norm(image));
    for (size_t i = 0; i < count; ++i)
        items[i] = (items[i] - image * std::conj(items[i])) * scale;
    return image;
}

} // namespace

symbol remove_receiver_image(std::vector<symbol>& samples)
{
    constexpr size_t size = 512, half = size / 2, most_blocks = 128;
    const size_t blocks = std::min(samples.size() / size, most_blocks);
    if (blocks < 2)
        return 0;
    aligned_vector<symbol> block(size);
    // For each frequency and its mirror image.
    std::vector<symbol> products(half);
    std::vector<float> powers(half);
    for (size_t b = 0; b < blocks; ++b) {
        const symbol* const in = samples.data() + b * (samples.size() / blocks);
        for (size_t i = 0; i < size; ++i) // flat but for its ends, so that it wastes few samples
            block[i] = in[i] * (static_cast<float>(std::min<size_t>({ i + 1, size - i, 64 })) /
                                (64 * size));
        const auto spectrum = fft(block);
        for (size_t i = 3; i < half; ++i) { // not DC
            products[i] += 2.0F * spectrum[i] * spectrum[size - i];
            powers[i] += std::norm(spectrum[i]) + std::norm(spectrum[size - i]);
        }
    }
    std::vector<float> sorted = powers;
    const float usual = quantile_of(sorted.begin(), sorted.end(), 0.85) + 1e-36F;
    std::complex<double> sum = 0;
    double total = 1e-9, squares = 0;
    for (size_t i = 3; i < half; ++i) {
        const double strength = powers[i] / usual,
                     weight = std::min(strength, 1 / (strength + 1e-9));
        sum += std::complex<double>(products[i]) * (weight / (powers[i] + 1e-36));
        total += weight;
        squares += weight * weight;
    }
    return remove_image(samples.data(), samples.size(), sum / total,
                        1.2 * squares / (total * total * static_cast<double>(blocks)));
}

symbol remove_transmitter_image(std::vector<symbol>& symbols, const std::vector<float>& weights)
{
    std::complex<double> sum = 0;
    double total = 1e-9, squares = 0;
    for (size_t i = 0; i < symbols.size(); ++i) {
        const float trust = weights[i] / (1 + weights[i]); // the signal's share of the power
        const symbol square = symbols[i] * symbols[i] * (trust * trust);
        sum += square;
        total += trust * trust;
        squares += std::norm(square);
    }
    return remove_image(symbols.data(), symbols.size(), sum / total, squares / (total * total));
}

} // namespace gr::apskshape
