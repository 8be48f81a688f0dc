#include "band_edges.h"
#include "dsp/kernels.h"
#include "dsp/known_symbols.h"
#include "dsp/statistics.h"
#include "framing/physical_layer.h"
#include <algorithm>
#include <numeric>

namespace gr::apskshape
{
namespace
{

constexpr double turn = 2 * M_PI;
//! ETSI EN 302 307-1 and -2, 5.6.
constexpr double standard_rolloffs[] = { 0.05, 0.1, 0.15, 0.2, 0.25, 0.35 };
//! The beat is summed over this many symbols at a time. The worst clock turns it by 1 rad in them.
constexpr size_t beat_symbols = 64;

//! The product of the two edges' amplitudes, this far from their middles in symbol rates.
double overlap(double distance, double rolloff)
{
    return std::abs(distance) < rolloff / 2 ? std::cos(M_PI * distance / rolloff) : 0;
}

} // namespace

band_edges::band_edges(const front_end& input, double time, size_t symbols)
    : d_time(time), d_symbols(symbols)
{
    size_t size = round_up(symbols, 512);
    while (!is_fast_size(size))
        size += 512;
    d_rate_bins = static_cast<int64_t>(size);
    aligned_vector<symbol> items(2 * size);
    input.read(time, 0.5, 2 * symbols, items.data());
    d_spectrum = fft(items);
    // Unit power keeps the products of powers within a float's range. Tones are cut out.
    std::vector<float> sizes;
    for (size_t bin = 0; bin < size / 2; bin += size / 256)
        sizes.push_back(std::abs(d_spectrum[bin]) + std::abs(d_spectrum[2 * size - 1 - bin]));
    const float scale = 1 / (median_of(sizes) + 1e-30F);
    for (symbol& bin : d_spectrum)
        bin = std::norm(bin * scale) < 8 ? bin * scale : 0;
}

std::vector<symbol> band_edges::beats(double rolloff) const
{
    aligned_vector<symbol> above(d_rate_bins / 2), below(above.size());
    for (int64_t bin = 1 - d_rate_bins / 4; bin < d_rate_bins / 4; ++bin) {
        const double distance = static_cast<double>(bin) / static_cast<double>(d_rate_bins);
        bin_at(above, bin) = upper(bin) * static_cast<float>(std::sqrt(overlap(distance, rolloff)));
        bin_at(below, bin) = lower(bin) * static_cast<float>(std::sqrt(overlap(distance, rolloff)));
    }
    above = inverse_fft(above);
    below = inverse_fft(below);
    std::vector<symbol> sums(d_symbols / beat_symbols);
    for (size_t i = 0; i < sums.size() * beat_symbols / 2; ++i)
        sums[i / (beat_symbols / 2)] += above[i] * std::conj(below[i]);
    return sums;
}

symbol_clock band_edges::find_clock(double rolloff, double n0,
                                    std::optional<symbol_clock> spaced) const
{
    std::vector<symbol> sums = beats(rolloff);
    if (sums.size() < 4)
        return spaced.value_or(symbol_clock{ d_time, 1 });
    const auto count = static_cast<double>(sums.size());
    const double length = count * beat_symbols, middle = length / 2 - 1;
    // The beat turns once for each symbol that the clock gains. Most clocks are good, or as spaced.
    aligned_vector<symbol> padded(power_of_two_from(4 * sums.size()));
    std::copy(sums.begin(), sums.end(), padded.begin());
    const auto spectrum = fft(padded);
    const double noise = energy_of(sums.data(), sums.size()) + 1e-30;
    const double hint = spaced ? 1 / spaced->period - 1 : 0,
                 step = 1 / static_cast<double>(padded.size() * beat_symbols);
    double excess = 0, most = -HUGE_VAL;
    const auto steps = static_cast<int>(symbol_clock::max_error / step);
    for (int bin = -steps; bin <= steps; ++bin) {
        const double from_likely = std::min(std::abs(bin * step), std::abs(bin * step - hint));
        const double score =
            std::norm(bin_at(spectrum, bin)) / noise - std::log1p(std::pow(from_likely / 5e-5, 2));
        if (score > most) {
            most = score;
            excess = bin * step;
        }
    }

    // Weighted least squares for the lateness at the middle, and for its change over the frame.
    kernels().rotate(sums.data(), sums.size(), -excess * beat_symbols,
                     std::polar(1.0, turn * excess * beat_symbols * (count - 1) / 2));
    const std::complex<double> total = std::accumulate(sums.begin(), sums.end(), symbol());
    double moment = 0, scatter = 1e-6;
    for (size_t i = 0; i < sums.size(); ++i) {
        const double across = (std::complex<double>(sums[i]) * std::conj(total)).imag() /
                              (turn * std::norm(total) + 1e-60);
        moment += across * ((static_cast<double>(i) + 0.5) / count - 0.5);
        scatter += across * across;
    }
    const double late = std::remainder(excess * middle - std::arg(total) / turn, 1.0);
    const double change = -12 * moment, late_weight = 1 / scatter, change_weight = late_weight / 12;
    // The spacing is good to 0.03 symbol over the frame, unless the beat shows that it is wrong.
    const double foretold = (excess - hint) * length;
    const bool is_spaced =
        spaced && std::pow(change - foretold, 2) < 9 * (1 / change_weight + 0.02 * 0.02);
    const double drift_weight = is_spaced ? 1 / (0.03 * 0.03) : 1 / (0.15 * 0.15);
    const double pull = change_weight * change + (is_spaced ? drift_weight * foretold : 0);
    const double header_weight = 2 * slope_energy * physical::header_symbols / (n0 + 0.05);
    const double a = late_weight + header_weight, b = -header_weight / 2,
                 c = change_weight + drift_weight + header_weight / 4;
    const double shift = (c * late_weight * late - b * pull) / (a * c - b * b);
    const double drift = (a * pull - b * late_weight * late) / (a * c - b * b);
    return { d_time + std::clamp(shift - drift / 2, -1.0, 1.0),
             std::clamp(1 / (1 + excess) + drift / length, 1 - symbol_clock::max_error,
                        1 + symbol_clock::max_error) };
}

double band_edges::find_rolloff(const symbol_clock& clock, double expected) const
{
    struct strip {
        double distance;
        symbol product = 0;
        double above = 0, below = 0;
    };
    constexpr int64_t strips_per_rate = 128, reach = 25;
    const int64_t width = d_rate_bins / strips_per_rate;
    const int64_t lag = std::llround((1 / clock.period - 1) * static_cast<double>(d_rate_bins));
    std::vector<strip> strips;
    for (int64_t i = -reach; i < reach; ++i) {
        strip sums = { (static_cast<double>(i) + 0.5) / strips_per_rate };
        for (int64_t bin = i * width; bin < (i + 1) * width; ++bin) {
            const symbol above = upper(bin + lag / 2), below = lower(bin + lag / 2 - lag);
            sums.product += above * std::conj(below);
            sums.above += std::norm(above);
            sums.below += std::norm(below);
        }
        strips.push_back(sums);
    }
    // Far down its edge no real filter follows the formula, so a quiet strip counts only so much.
    const double least = 0.02 * (strips.front().above + strips.back().below) + 1e-30;
    const auto nats_for = [&](double rolloff) {
        std::complex<double> sum = 0;
        double energy = 1e-30;
        for (const strip& each : strips) {
            const double shape =
                overlap(each.distance, rolloff) * overlap(each.distance, wide_rolloff);
            const double weight =
                static_cast<double>(width) / ((each.above + least) * (each.below + least));
            sum += std::complex<double>(each.product) * (shape * weight);
            energy += shape * shape * weight;
        }
        return std::norm(sum) / energy;
    };
    // Echoes and filters bend the edges, by more than the noise does in a long frame.
    double best = expected, most = 1.02 * nats_for(expected) + 4;
    for (const double rolloff : standard_rolloffs) {
        if (const double nats = nats_for(rolloff); nats > most) {
            most = nats;
            best = rolloff;
        }
    }
    return best;
}

} // namespace gr::apskshape
