#include "channel_response.h"
#include "dsp/kernels.h"
#include "dsp/pulse_filter.h"
#include "dsp/statistics.h"
#include <algorithm>
#include <functional>
#include <numeric>

namespace gr::apskshape
{
namespace
{

using spectrum = frame_spectra::spectrum;
constexpr size_t symbols = frame_spectra::symbols, bins = frame_spectra::bins;
constexpr size_t steps = path_finder::steps_per_symbol;
constexpr size_t most_degrees = 18;
//! A path must explain this many times the noise of one: more if it is to change in time.
constexpr double steady_significance = 8, varying_significance = 12;
//! No path below -50 dB matters, nor a change below -36 dB.
constexpr double least_steady_energy = 1e-5, least_varying_energy = 2.5e-4;

//! Cosines of rising frequency over the blocks, made orthonormal under weights that add up to 1.
std::vector<std::vector<double>> cosines(const std::vector<double>& weights, size_t count)
{
    std::vector<std::vector<double>> all = { std::vector<double>(weights.size(), 1) };
    const auto product = [&](const std::vector<double>& a, const std::vector<double>& b) {
        double sum = 0;
        for (size_t i = 0; i < weights.size(); ++i)
            sum += weights[i] * a[i] * b[i];
        return sum;
    };
    while (all.size() < count) {
        std::vector<double> next = all.back();
        for (size_t i = 0; i < next.size(); ++i)
            next[i] *=
                std::cos(M_PI * (static_cast<double>(i) + 0.5) / static_cast<double>(next.size()));
        for (const std::vector<double>& earlier : all) {
            const double overlap = product(next, earlier);
            for (size_t i = 0; i < next.size(); ++i)
                next[i] -= overlap * earlier[i];
        }
        const double length = std::sqrt(product(next, next));
        if (length < 0.03) // too few blocks count for another degree
            break;
        for (double& value : next)
            value /= length;
        all.push_back(std::move(next));
    }
    return all;
}

void add_scaled(const spectrum& from, double scale, spectrum& to)
{
    const auto factor = static_cast<float>(scale);
    for (size_t bin = 0; bin < bins; ++bin)
        to[bin] += from[bin] * factor;
}

spectrum response_of(const std::vector<echo_path>& paths)
{
    spectrum response(bins), turned(bins);
    for (const echo_path& path : paths) {
        std::fill(turned.begin(), turned.end(), path.gain);
        kernels().rotate(turned.data(), symbols, -path.delay / symbols, 1);
        kernels().rotate(&turned[symbols], symbols, -path.delay / symbols,
                         std::polar(1.0, 2 * M_PI * path.delay));
        add_scaled(turned, 1, response);
    }
    return response;
}

//! The impulse response, in steps of the path finder. Negative delays are at the end.
spectrum to_delays(const spectrum& response)
{
    spectrum padded(steps * symbols), delays(padded.size());
    for (size_t m = 0; m < symbols; ++m) {
        padded[m] = response[m] / static_cast<float>(symbols);
        padded[padded.size() - symbols + m] = response[symbols + m] / static_cast<float>(symbols);
    }
    fft(padded.size()).inverse(padded.data(), delays.data());
    return delays;
}

} // namespace

channel_response::channel_response(double rolloff, const std::vector<echo_path>& paths)
    : d_finder(rolloff), d_paths(paths.empty() ? std::vector<echo_path>{ { 0, 1 } } : paths),
      d_responses{ response_of(d_paths) }
{
    for (size_t bin = 0; bin < bins; ++bin)
        d_pulse.push_back(
            static_cast<float>(raised_cosine_spectrum(frame_spectra::frequency_of(bin), rolloff)));
    normalise(d_responses[0]);
}

void channel_response::normalise(spectrum& response) const
{
    float energy = 1e-20F;
    for (size_t bin = 0; bin < bins; ++bin)
        energy += d_pulse[bin] * std::norm(response[bin]);
    const float scale = std::sqrt(symbols / energy);
    for (symbol& value : response)
        value *= scale;
}

//! Measures each block's own noisy response, pulse filters included. Returns weights.
std::vector<double> channel_response::measure_blocks(const frame_spectra& received,
                                                     const symbol* sent,
                                                     std::vector<spectrum>& measured) const
{
    const size_t blocks = received.blocks();
    const auto length = static_cast<int64_t>(received.frame_symbols());
    const fft transform(symbols);
    spectrum window(symbols), whole(symbols), middle(symbols), expected(bins);
    std::vector<double> weights(blocks);
    double total = 1e-30, gain_sum = 0;
    for (size_t block = 0; block < blocks; ++block) {
        // Only the block's middle is correlated, as its edges wrap round.
        const auto start = static_cast<int64_t>(block * frame_spectra::hop);
        const int64_t first = start - static_cast<int64_t>(frame_spectra::margin);
        copy_window(sent, first, 0, length, 1, window);
        transform.forward(window.data(), whole.data());
        copy_window(sent, first, start,
                    std::min<int64_t>(length, start + int64_t{ frame_spectra::hop }), 1, window);
        transform.forward(window.data(), middle.data());
        const float energy = energy_of(window.data(), symbols) + 1e-30F;

        const spectrum &z = received[block], &now = at(block);
        spectrum& out = measured[block];
        symbol correlation = 0, self = 1e-30F;
        for (size_t half = 0; half < bins; half += symbols) {
            for (size_t m = 0; m < symbols; ++m) {
                const size_t bin = half + m;
                expected[bin] = now[bin] * d_pulse[bin] * whole[m];
                out[bin] = std::conj(now[bin] * middle[m]) * (1 / energy);
            }
        }
        for (size_t bin = 0; bin < bins; ++bin) {
            correlation += z[bin] * out[bin] * (d_pulse[bin] > 0 ? 1.0F : 0.0F);
            self += expected[bin] * out[bin];
        }
        const symbol gain = correlation / std::max(self.real(), 1.0F);
        for (size_t bin = 0; bin < bins; ++bin)
            expected[bin] = (z[bin] - gain * expected[bin]) * (d_pulse[bin] > 0 ? 1.0F : 0.0F);
        for (size_t half = 0; half < bins; half += symbols)
            for (size_t m = 0; m < symbols; ++m)
                out[half + m] = expected[half + m] * std::conj(middle[m]) * (1 / energy);
        weights[block] = energy / (energy_of(expected.data(), bins) + 1e-4 * symbols * energy);
        total += weights[block];
        gain_sum += weights[block] * gain.real();
    }
    // Rough symbols have a scale of their own, which must not shrink the correction.
    const auto scale = static_cast<float>(1 / std::max(0.3, gain_sum / total));
    for (size_t block = 0; block < blocks; ++block) {
        weights[block] /= total;
        const spectrum& now = at(block);
        for (size_t bin = 0; bin < bins; ++bin)
            measured[block][bin] = now[bin] * d_pulse[bin] + measured[block][bin] * scale;
    }
    return weights;
}

std::vector<echo_path> channel_response::fit_paths(const spectrum& measured, bool steady) const
{
    const spectrum delays = to_delays(measured);
    // Beyond the longest echo there is noise alone.
    std::vector<float> far;
    for (size_t step = (path_finder::longest_delay + 2) * steps;
         step < frame_spectra::margin * steps; step += steps / 2)
        far.insert(far.end(), { std::norm(delays[step]), std::norm(delays[delays.size() - step]) });
    const double noise =
        std::accumulate(far.begin(), far.end(), 0.0) / static_cast<double>(far.size());

    constexpr auto reach = static_cast<ptrdiff_t>(path_finder::entries / 2);
    std::vector<symbol> near(delays.end() - reach, delays.end());
    near.insert(near.end(), delays.begin(), delays.begin() + reach + 1);
    return d_finder.find(std::move(near),
                         steady ? std::max(steady_significance * noise, least_steady_energy)
                                : std::max(varying_significance * noise, least_varying_energy));
}

channel_response channel_response::refined(const frame_spectra& received, const symbol* sent,
                                           bool varying) const
{
    const size_t blocks = received.blocks();
    std::vector<spectrum> measured(blocks, spectrum(bins));
    const std::vector<double> weights = measure_blocks(received, sent, measured);
    channel_response next = *this;
    next.d_change = 0;
    const auto shapes = cosines(weights, varying ? std::min(most_degrees, blocks / 2 + 1) : 1);
    std::vector<spectrum> responses;
    int empty_shapes = 0; // in a row
    for (const std::vector<double>& shape : shapes) {
        spectrum part(bins);
        for (size_t block = 0; block < blocks; ++block)
            add_scaled(measured[block], weights[block] * shape[block], part);
        const bool steady = responses.empty();
        const auto paths = fit_paths(part, steady);
        if (steady && paths.empty())
            return next;
        empty_shapes = paths.empty() ? empty_shapes + 1 : 0;
        if (empty_shapes == 3)
            break;
        if (steady) {
            next.d_paths = paths;
            responses = { response_of(paths) };
        } else if (!paths.empty()) {
            responses.resize(blocks, spectrum(responses[0]));
            part = response_of(paths);
            for (size_t block = 0; block < blocks; ++block)
                add_scaled(part, shape[block], responses[block]);
        }
    }
    for (spectrum& each : responses)
        normalise(each);

    next.d_responses = std::move(responses);
    const bool either_varies = varies() || next.varies();
    for (size_t block = 0; block < (either_varies ? blocks : 1); ++block) {
        float sum = 0;
        for (size_t bin = 0; bin < bins; ++bin)
            sum += d_pulse[bin] * std::norm(next.at(block)[bin] - at(block)[bin]);
        next.d_change += (either_varies ? weights[block] : 1) * sum / symbols;
    }
    return next;
}

echo_profile channel_response::profile() const
{
    spectrum mean = response_of(d_paths);
    normalise(mean);
    // A delay turns the response from bin to bin, and a spread of delays decorrelates it.
    std::complex<double> correlation = 0;
    double energy = 1e-30;
    for (size_t bin = 0; bin < bins; ++bin) {
        const std::complex<double> a = mean[bin], b = mean[(bin + 1) % bins];
        correlation += b * std::conj(a) * double{ d_pulse[bin] };
        energy += (std::norm(a) + std::norm(b)) / 2 * d_pulse[bin];
    }
    const double variance = -2 * std::log(std::abs(correlation) / energy);

    // The strongest path may lie between two steps, where a parabola finds its height.
    std::transform(mean.begin(), mean.end(), d_pulse.begin(), mean.begin(), std::multiplies());
    const spectrum delays = to_delays(mean);
    const auto power_at = [&](int64_t step) -> double {
        return std::norm(delays[(step + delays.size()) % delays.size()]);
    };
    constexpr auto reach = static_cast<int64_t>(path_finder::entries / 2);
    int64_t best = 0;
    for (int64_t step = -reach; step <= reach; ++step)
        best = power_at(step) > power_at(best) ? step : best;
    const double before = power_at(best - 1), peak = power_at(best), after = power_at(best + 1);
    const double height =
        peak + std::pow(after - before, 2) / (8 * (2 * peak - before - after) + 1e-12);
    return { std::max(0.0, 1 - height), std::sqrt(std::max(0.0, variance)) * symbols / (2 * M_PI) };
}

} // namespace gr::apskshape
