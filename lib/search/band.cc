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
//! A bin this far above the mean is a tone's or a neighbour's. Noise gets there 6 times in 10^6.
constexpr float outlier_ratio = 12;
constexpr size_t run_bins = 16;

} // namespace

// Any sps must become two with transforms of sizes that are fast. What is left of the error in the
// rate, up to about 3 in 10,000, is harmless over a header.
band::sizes band::choose_sizes(double sps)
{
    sizes best = {};
    double least_error = 1;
    for (const size_t start : { size_t{ 4096 }, static_cast<size_t>(2 * span) }) {
        for (size_t output = start; output < 4800 && least_error > 5e-5; output += 2) {
            const double wanted = static_cast<double>(output) * sps / 2;
            const auto input = static_cast<size_t>(std::lround(wanted));
            for (size_t near = input - input / 2000;
                 fft::is_fast(output) && near <= input + input / 1000; ++near) {
                const double error = std::abs(static_cast<double>(near) / wanted - 1);
                if (error < least_error && fft::is_fast(near)) {
                    least_error = error;
                    best = { near, output };
                }
            }
        }
    }
    return best;
}

band::band(double sps, double rolloff) : band(sps, rolloff, choose_sizes(sps)) {}

band::band(double sps, double rolloff, sizes size)
    : d_sps(sps), d_bins_per_rate(static_cast<double>(size.input) / sps), d_forward(size.input),
      d_inverse(size.output),
      d_half_width(static_cast<int64_t>((sps == 1 ? half_width : std::min(half_width, sps / 2)) *
                                        d_bins_per_rate) -
                   1),
      d_block(size.input), d_spectrum(size.input), d_channel(2 * d_half_width + 1),
      d_weighted(size.output), d_output(size.output), d_cumulative(size.input / run_bins + 1)
{
    for (int64_t bin = -d_half_width; bin <= d_half_width; ++bin)
        d_pulse.push_back(static_cast<float>(std::sqrt(
            raised_cosine_spectrum(static_cast<double>(bin) / d_bins_per_rate, rolloff))));
}

int64_t band::end_sample(double time) const
{
    return std::llround(time * d_sps) + static_cast<int64_t>(d_block.size());
}

double band::input_time(double block_time) const
{
    const double step = static_cast<double>(d_block.size()) / static_cast<double>(d_output.size());
    return (static_cast<double>(d_first_sample) + 2 * block_time * step) / d_sps;
}

bool band::load(const sample_buffer& samples, double time)
{
    d_first_sample = std::llround(time * d_sps);
    samples.read(d_first_sample, d_block.size(), d_block.data());
    if (std::all_of(d_block.begin(), d_block.end(), [](symbol x) { return x == symbol(); }))
        return false;
    const float scale = 1.0F / static_cast<float>(d_block.size()); // keeps the powers in range
    for (symbol& x : d_block)
        x *= scale;
    d_forward.forward(d_block.data(), d_spectrum.data());
    const symbol* spectrum = d_spectrum.data();
    if (level_impulses()) {
        d_levelled.resize(d_block.size());
        d_forward.forward(d_block.data(), d_levelled.data());
        spectrum = d_levelled.data();
    }
    for (size_t run = 0; run + 1 < d_cumulative.size(); ++run)
        d_cumulative[run + 1] = d_cumulative[run] + energy_of(spectrum + run * run_bins, run_bins);
    return true;
}

// A few impulses have a rough spectrum, in which plateaus would seem to stand everywhere.
bool band::level_impulses()
{
    constexpr size_t pieces = 128;
    constexpr float loud = 4;
    const size_t length = d_block.size() / pieces;
    std::array<float, pieces> energies{};
    for (size_t i = 0; i < pieces; ++i)
        energies[i] = energy_of(&d_block[i * length], length);
    const auto [lowest, highest] = std::minmax_element(energies.begin(), energies.end());
    if (*highest <= 2 * loud * *lowest)
        return false;
    std::array<float, pieces> sorted = energies;
    const float usual = quantile_of(sorted.begin(), sorted.end(), 0.7);
    if (usual == 0 || *highest <= loud * usual)
        return false;
    // Gains that jump would spread a strong signal over the band, so they go from piece to piece.
    std::array<float, pieces + 1> gains{};
    for (size_t edge = 0; edge <= pieces; ++edge) {
        const float energy = std::max(energies[edge - std::min<size_t>(edge, 1)],
                                      energies[std::min(edge, pieces - 1)]);
        gains[edge] = energy > 2 * usual ? std::sqrt(usual / energy) : 1;
    }
    for (size_t i = 0; i < pieces; ++i) {
        const float slope = (gains[i + 1] - gains[i]) / static_cast<float>(length);
        for (size_t k = 0; gains[i] + gains[i + 1] < 2 && k < length; ++k)
            d_block[i * length + k] *= gains[i] + slope * static_cast<float>(k);
    }
    std::fill(d_block.begin() + static_cast<ptrdiff_t>(pieces * length), d_block.end(), 0);
    return true;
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
    if (d_sps <
        least_sps_for_edges) // then only a strong signal shows, by the dip at the band's ends
        return std::abs(centre) < (d_sps - 1) / 2 + channel_step * 0.7
                   ? std::max(
                         mean_power(centre - 0.4, centre + 0.4) /
                             (mean_power(centre + d_sps / 2 - 0.03, centre + d_sps / 2 + 0.03) +
                              1e-60),
                         2 * plateau_ratio)
                   : 0;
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

double band::select(double centre)
{
    const int64_t middle = std::llround(centre * d_bins_per_rate);
    const auto size = static_cast<int64_t>(d_spectrum.size());
    // The spectrum repeats. That of symbols becomes their pulses' if it is shaped.
    for (int64_t i = 0, bin = (middle - d_half_width + 2 * size) % size; i <= 2 * d_half_width;
         ++i) {
        d_channel[i] = d_spectrum[bin] * (d_sps == 1 ? d_pulse[i] : 1);
        bin = bin + 1 < size ? bin + 1 : 0;
    }

    const auto count = static_cast<int64_t>(d_channel.size());
    d_powers.clear();
    for (int64_t i = count / 4; i < count - count / 4; i += 16)
        d_powers.push_back(std::norm(d_channel[i]));
    // The power of a bin is exponential, so its median is ln 2 of its mean.
    const float mean = median_of(d_powers) / static_cast<float>(M_LN2) + 1e-36F;
    const float limit = outlier_ratio * mean;
    const float scale = 1 / std::sqrt(mean * static_cast<float>(d_bins_per_rate)); // to unit power
    auto* const parts = reinterpret_cast<float*>(d_channel.data());
    for (int64_t i = 0; i < 2 * count; i += 2) {
        const float gain = parts[i] * parts[i] + parts[i + 1] * parts[i + 1] < limit ? scale : 0;
        parts[i] *= gain;
        parts[i + 1] *= gain;
    }
    d_has_unfiltered = false;
    return static_cast<double>(middle) / d_bins_per_rate;
}

void band::to_time(bool matched)
{
    const auto place = [&](size_t from, size_t count, symbol* out) {
        for (size_t i = 0; i < count; ++i)
            out[i] = d_channel[from + i] * (matched ? d_pulse[from + i] : 1);
    };
    const auto half = static_cast<size_t>(d_half_width);
    place(0, half, &d_weighted[d_weighted.size() - half]);
    place(half, half + 1, d_weighted.data());
    d_inverse.inverse(d_weighted.data(), d_output.data());
}

const aligned_vector<symbol>& band::matched()
{
    to_time(true);
    return d_output;
}

const sample_buffer& band::unfiltered()
{
    if (!d_has_unfiltered) {
        to_time(false);
        d_unfiltered = { { d_output.data(), d_output.size() }, 0 };
        d_has_unfiltered = true;
    }
    return d_unfiltered;
}

} // namespace gr::apskshape
