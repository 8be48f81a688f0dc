#include "band_edges.h"
#include "dsp/kernels.h"
#include "dsp/smoother.h"
#include "dsp/statistics.h"
#include "framing/physical_layer.h"
#include <algorithm>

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

aligned_vector<symbol> band_edges::beats(double rolloff) const
{
    aligned_vector<symbol> above(d_rate_bins / 2), below(above.size());
    for (int64_t bin = 1 - d_rate_bins / 4; bin < d_rate_bins / 4; ++bin) {
        const double distance = static_cast<double>(bin) / static_cast<double>(d_rate_bins);
        bin_at(above, bin) = upper(bin) * static_cast<float>(std::sqrt(overlap(distance, rolloff)));
        bin_at(below, bin) = lower(bin) * static_cast<float>(std::sqrt(overlap(distance, rolloff)));
    }
    above = inverse_fft(above);
    below = inverse_fft(below);
    aligned_vector<symbol> sums(d_symbols / beat_symbols);
    for (size_t i = 0; i < sums.size() * beat_symbols / 2; ++i)
        sums[i / (beat_symbols / 2)] += above[i] * std::conj(below[i]);
    return sums;
}

symbol_clock band_edges::find_clock(double rolloff, double n0) const
{
    aligned_vector<symbol> sums = beats(rolloff);
    const size_t count = sums.size();
    if (count < 4)
        return { d_time, 1 };
    // The beat turns once for each symbol that the clock gains. Most clocks are good.
    const double noise = energy_of(sums.data(), count) + 1e-30;
    sums.resize(power_of_two_from(4 * count));
    const auto spectrum = fft(sums);
    const double step = 1 / static_cast<double>(sums.size() * beat_symbols);
    const auto score = [&](int bin) {
        return std::norm(bin_at(spectrum, bin)) / noise -
               std::log1p(std::pow(bin * step / 5e-5, 2));
    };
    int best = 0;
    for (int bin = 1; bin * step <= symbol_clock::max_error; ++bin)
        best = std::max({ best, bin, -bin }, [&](int a, int b) { return score(a) < score(b); });

    // What is left is a straight line through how late the symbols are, and through the header.
    const double excess = best * step, length = static_cast<double>(count * beat_symbols);
    const std::complex<double> total = bin_at(spectrum, best);
    const double middle =
        std::remainder(excess * (beat_symbols / 2.0 - 1) - std::arg(total) / turn, 1.0);
    kernels().rotate(sums.data(), count, -excess * beat_symbols,
                     -static_cast<double>(count) / (turn * total + 1e-30));
    series late = { beat_symbols,
                    { { 0, 2 * slope_energy * physical::header_symbols / (n0 + 0.05) } } };
    double scatter = 1e-6;
    for (size_t i = 0; i < count; ++i)
        scatter += std::pow(sums[i].imag(), 2) / static_cast<double>(count);
    for (size_t i = 0; i < count; ++i)
        late.points.push_back({ middle + sums[i].imag(), 1 / scatter });
    const std::vector<double> line = smooth(late, { 0, 0, std::pow(0.15 / length, 2) }).values;
    const double period = 1 / (1 + excess) + (line.back() - line[0]) / length;
    return { d_time + std::clamp(line[0], -1.0, 1.0),
             std::clamp(period, 1 - symbol_clock::max_error, 1 + symbol_clock::max_error) };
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
