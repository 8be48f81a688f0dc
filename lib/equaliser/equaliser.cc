#include "equaliser.h"
#include "dsp/statistics.h"
#include <algorithm>
#include <array>

namespace gr::apskshape
{
namespace
{

constexpr size_t symbols = frame_spectra::symbols, bins = frame_spectra::bins;

struct filters {
    std::array<symbol, bins> forward;
    std::array<float, symbols> feedback;
};

//! Sets the taps for symbols of which this much is unknown, and returns the output's N0.
double design(const frame_spectra::spectrum& response, const std::vector<float>& pulse,
              const std::vector<float>& interference, float n0, float variance, filters& taps)
{
    std::array<float, bins> snrs; // NOLINT(*-member-init)
    for (size_t bin = 0; bin < bins; ++bin) {
        const float noise =
            (n0 * (pulse[bin] + 1e-4F) + (interference.empty() ? 0 : interference[bin])) / variance;
        taps.forward[bin] = std::conj(response[bin]) * (pulse[bin] / noise);
        snrs[bin] = std::norm(response[bin]) * (pulse[bin] * pulse[bin] / noise);
    }
    double error = 0; // the mean square, before the bias is taken out
    for (size_t m = 0; m < symbols; ++m)
        error += snrs[m] = 1 / (1 + snrs[m] + snrs[m + symbols]);
    error = std::min(error / symbols, 0.999);
    const auto scale = static_cast<float>(1 / ((1 - error) * symbols));
    for (size_t m = 0; m < symbols; ++m) {
        taps.forward[m] *= snrs[m] * scale;
        taps.forward[m + symbols] *= snrs[m] * scale;
        taps.feedback[m] = 1.0F / symbols - (1 - snrs[m]) * scale;
    }
    return variance * error / (1 - error);
}

} // namespace

std::vector<float> find_interference(const frame_spectra& received, const channel_response& channel,
                                     double n0)
{
    constexpr size_t band_bins = 8;
    std::vector<float> interference;
    if (channel.varies())
        return interference;
    const std::vector<float>& pulse = channel.pulse();
    std::vector<double> measured(bins / band_bins), expected(measured.size()), ratios;
    for (size_t band = 0; band < measured.size(); ++band) {
        const size_t start = band * band_bins;
        for (size_t block = 0; block < received.blocks(); ++block)
            measured[band] += energy_of(&received[block][start], band_bins);
        for (size_t bin = start; bin < start + band_bins; ++bin)
            expected[band] +=
                pulse[bin] * (pulse[bin] * std::norm(channel.at(0)[bin]) + n0) / band_bins;
        if (pulse[start] > 0.9)
            ratios.push_back(measured[band] / expected[band]);
    }
    const double level = median_of(ratios) + 1e-60;
    // Five times the scatter of a band's power, and room for errors in the response and the pulse.
    const double least_ratio =
        1.2 + 6 / std::sqrt(static_cast<double>(band_bins * received.blocks()));
    for (size_t band = 0; band < measured.size(); ++band) {
        const double power = measured[band] / level;
        if (power < least_ratio * expected[band] + 0.02 || expected[band] == 0)
            continue;
        interference.resize(bins);
        std::fill_n(&interference[band * band_bins], band_bins,
                    static_cast<float>(power - expected[band]));
    }
    return interference;
}

std::vector<double> equalise(const frame_spectra& received, const channel_response& channel,
                             const std::vector<float>& interference, const std::vector<double>& n0s,
                             symbol* out, const symbol* sent, const double* variances)
{
    filters taps{};
    frame_spectra::spectrum folded(symbols);
    std::vector<double> gains(received.blocks());
    double designed_for = 0;
    for (size_t block = 0; block < gains.size(); ++block) {
        const double n0 = std::clamp(n0s[block], 1e-4, 10.0);
        const double variance = sent ? variances[block] : 1;
        if (channel.varies() || sent || std::abs(n0 - designed_for) > 0.1 * n0)
            gains[block] =
                design(channel.at(block), channel.pulse(), interference,
                       static_cast<float>(designed_for = n0), static_cast<float>(variance), taps) /
                n0;
        else
            gains[block] = gains[block - 1];
        const frame_spectra::spectrum& z = received[block];
        for (size_t m = 0; m < symbols; ++m)
            folded[m] = taps.forward[m] * z[m] + taps.forward[m + symbols] * z[m + symbols];
        const size_t start = block * frame_spectra::hop;
        if (sent) {
            const auto guessed = received.of_symbols(sent, block, frame_spectra::margin);
            for (size_t m = 0; m < symbols; ++m)
                folded[m] += guessed[m] * taps.feedback[m];
        }
        const auto block_out = inverse_fft(folded);
        std::copy_n(&block_out[frame_spectra::margin],
                    std::min(frame_spectra::hop, received.frame_symbols() - start), out + start);
    }
    return gains;
}

} // namespace gr::apskshape
