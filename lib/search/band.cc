#include "band.h"
#include "dsp/pulse_filter.h"
#include "dsp/statistics.h"
#include <algorithm>
#include <array>

namespace gr::apskshape
{
namespace
{

//! A signal up to 0.15 off its channel's centre still lies within this, and the rest is cut off.
constexpr double half_width = 0.8;
//! Below this, a signal leaves no quiet band to be compared with.
constexpr double least_sps_for_edges = 1.7;
//! How far a plateau must stand above its edge. Es/N0 -4 dB gives 1.4, and noise seldom 1.2.
constexpr double plateau_ratio = 1.22;
//! Noise is nearly always below this, and Es/N0 -4 dB is four standard deviations above it.
constexpr double flat_ratio = 1.17;
//! Es/N0 3 dB, from where no header is missed.
constexpr double weak_ratio = 3;
//! A bin this far above the mean is a tone's or a neighbour's, and a sample an impulse's. Noise
//! gets there 6 times in 10^6.
constexpr float outlier_ratio = 12;
constexpr size_t run_bins = 16, least_bins = 2 * band::span;

} // namespace

band::band(double sps, double rolloff) : d_sps(sps)
{
    // Any sps must become two with transforms of sizes that are fast. What is left of the error in
    // the rate, up to about 3 in 10,000, is harmless over a header.
    double least_error = 1;
    for (size_t output = least_bins; output < 4800 && least_error > 5e-5; output += 2) {
        const double wanted = static_cast<double>(output) * sps / 2;
        for (auto input = static_cast<int>(std::lround(0.9995 * wanted));
             is_fast_size(output) && input < 1.001 * wanted; ++input) {
            if (const double error = std::abs(input / wanted - 1);
                error < least_error && is_fast_size(input)) {
                least_error = error;
                d_block.resize(input);
                d_pulse.resize(output);
            }
        }
    }
    d_bins_per_rate = static_cast<double>(d_block.size()) / sps;
    d_cumulative.resize(d_block.size() / run_bins + 1);
    for (int64_t bin = -int64_t{ least_bins / 2 }; bin < int64_t{ least_bins / 2 }; ++bin)
        bin_at(d_pulse, bin) = static_cast<float>(
            std::sqrt(raised_cosine_spectrum(static_cast<double>(bin) / d_bins_per_rate, rolloff)));
}

int64_t band::end_sample(double time) const
{
    return std::llround(time * d_sps) + static_cast<int64_t>(d_block.size());
}

double band::input_time(double block_time) const
{
    const double step = static_cast<double>(d_block.size()) / static_cast<double>(d_pulse.size());
    return (static_cast<double>(d_first_sample) + 2 * block_time * step) / d_sps;
}

void band::load(const sample_buffer& samples, double time)
{
    d_first_sample = std::llround(time * d_sps);
    samples.read(d_first_sample, d_block.size(), d_block.data());
    const float scale = 1.0F / static_cast<float>(d_block.size()); // keeps the powers in range
    for (symbol& x : d_block)
        x *= scale;
    d_spectrum = fft(d_block);
    // A few impulses have a rough spectrum, in which plateaus would seem to stand everywhere.
    const bool has_spikes = limit_spikes(d_block.data(), d_block.size(), outlier_ratio);
    const auto limited = has_spikes ? fft(d_block) : aligned_vector<symbol>();
    const symbol* const spectrum = has_spikes ? limited.data() : d_spectrum.data();
    for (size_t run = 0; run + 1 < d_cumulative.size(); ++run)
        d_cumulative[run + 1] = d_cumulative[run] + energy_of(spectrum + run * run_bins, run_bins);
}

double band::mean_power(double from, double to) const
{
    const auto runs = static_cast<int64_t>(d_cumulative.size() - 1);
    const auto run_at = [&](double frequency) {
        return std::llround((frequency / d_sps + 2) * static_cast<double>(runs));
    };
    const auto up_to = [&](int64_t run) { // the spectrum repeats
        const int64_t turns = run / runs;
        return d_cumulative[run % runs] + static_cast<double>(turns) * d_cumulative.back();
    };
    return (up_to(run_at(to)) - up_to(run_at(from))) /
           static_cast<double>(run_at(to) - run_at(from));
}

//! How far the plateau stands above its edge: 1 + Es/N0.
double band::contrast(double centre) const
{
    if (d_sps < least_sps_for_edges) // then a weak signal may be wherever one fits
        return std::abs(centre) < (d_sps - 1) / 2 + channel_step * 0.7 ? 2 * plateau_ratio : 0;
    // One edge is enough, as a neighbour may hide the other.
    double edge = INFINITY;
    for (const double start : { -0.9, -0.75, 0.55, 0.7 })
        edge = std::min(edge, mean_power(centre + start, centre + start + 0.2));
    return plateau(centre) / (edge + 1e-60);
}

double band::plateau(double centre) const
{
    return std::min(mean_power(centre - 0.4, centre), mean_power(centre, centre + 0.4));
}

bool band::is_occupied(double centre) const { return contrast(centre) > plateau_ratio; }

bool band::is_flat(double centre) const { return contrast(centre) < flat_ratio; }

bool band::is_hard(double centre) const
{
    std::array<double, 8> parts{};
    for (int i = 0; i < 8; ++i)
        parts[i] = mean_power(centre - 0.32 + 0.08 * i, centre - 0.24 + 0.08 * i);
    const auto [least, most] = std::minmax_element(parts.begin(), parts.end());
    return is_occupied(centre) && (contrast(centre) < weak_ratio || *most > weak_ratio * *least);
}

std::vector<double> band::occupied() const
{
    std::vector<double> centres;
    const auto steps = static_cast<int>(d_sps / 2 / channel_step);
    for (int step = -steps; step <= steps; ++step)
        if (is_occupied(step * channel_step))
            centres.push_back(step * channel_step);
    return centres;
}

band::channel band::select(double centre) const
{
    const int64_t middle = std::llround(centre * d_bins_per_rate);
    const auto size = static_cast<int64_t>(d_spectrum.size());
    // The spectrum repeats. That of symbols becomes their pulses' if it is shaped.
    const double width = d_sps == 1 ? half_width : std::min(half_width, d_sps / 2);
    const int64_t reach = static_cast<int64_t>(width * d_bins_per_rate) - 1;
    aligned_vector<symbol> bins(d_pulse.size());
    for (int64_t i = -reach, from = (middle - reach + 2 * size) % size; i <= reach; ++i) {
        bin_at(bins, i) = d_spectrum[from] * (d_sps == 1 ? bin_at(d_pulse, i) : 1);
        from = from + 1 < size ? from + 1 : 0;
    }

    std::vector<float> powers;
    for (int64_t i = -reach / 2; i < reach / 2; i += 16)
        powers.push_back(std::norm(bin_at(bins, i)));
    // The power of a bin is exponential, so its median is ln 2 of its mean.
    const float mean = median_of(powers) / static_cast<float>(M_LN2) + 1e-36F;
    const float scale = 1 / std::sqrt(mean * static_cast<float>(d_bins_per_rate)); // to unit power
    for (symbol& bin : bins)
        bin *= std::norm(bin) < outlier_ratio * mean ? scale : 0;
    const sample_buffer samples({ inverse_fft(bins).data(), bins.size() }, 0);
    for (size_t bin = 0; bin < bins.size(); ++bin)
        bins[bin] *= d_pulse[bin];
    return { static_cast<double>(middle) / d_bins_per_rate, samples, inverse_fft(bins) };
}

} // namespace gr::apskshape
