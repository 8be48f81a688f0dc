#include "channel_estimator.h"
#include "dsp/kernels.h"
#include "dsp/pulse_filter.h"
#include "dsp/statistics.h"
#include <algorithm>
#include <numeric>

namespace gr::apskshape
{
namespace
{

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

void add_scaled(const frame_spectra::spectrum& from, double scale, frame_spectra::spectrum& to)
{
    const auto factor = static_cast<float>(scale);
    for (size_t bin = 0; bin < bins; ++bin)
        to[bin] += from[bin] * factor;
}

} // namespace

channel_estimator::channel_estimator(double rolloff)
    : d_finder(rolloff), d_symbol_transform(symbols), d_delay_transform(steps * symbols),
      d_padded(steps * symbols), d_delays(steps * symbols)
{
    for (size_t bin = 0; bin < bins; ++bin)
        d_pulse.push_back(
            static_cast<float>(raised_cosine_spectrum(frame_spectra::frequency_of(bin), rolloff)));
    assume({});
}

void channel_estimator::assume(const std::vector<echo_path>& paths)
{
    d_paths = paths.empty() ? std::vector<echo_path>{ { 0, 1 } } : paths;
    d_varies = false;
    d_responses.resize(1);
    d_responses[0] = response_of(d_paths);
    normalise(d_responses[0]);
}

frame_spectra::spectrum channel_estimator::response_of(const std::vector<echo_path>& paths) const
{
    spectrum response(bins), turned(bins);
    for (const echo_path& path : paths) {
        std::fill(turned.begin(), turned.end(), path.gain);
        rotate(turned.data(), symbols, -path.delay / symbols);
        rotate(&turned[symbols], symbols, -path.delay / symbols,
               std::polar(1.0, 2 * M_PI * path.delay));
        add_scaled(turned, 1, response);
    }
    return response;
}

void channel_estimator::normalise(spectrum& response) const
{
    float energy = 1e-20F;
    for (size_t bin = 0; bin < bins; ++bin)
        energy += d_pulse[bin] * std::norm(response[bin]);
    const float scale = std::sqrt(symbols / energy);
    for (symbol& value : response)
        value *= scale;
}

//! Fills d_measured with each block's own noisy response, pulse filters included. Returns weights.
std::vector<double> channel_estimator::measure_blocks(const frame_spectra& received,
                                                      const symbol* sent, double sureness)
{
    const size_t blocks = received.blocks();
    const auto length = static_cast<int64_t>(received.frame_symbols());
    d_measured.resize(std::max(blocks, d_measured.size()), spectrum(bins));
    spectrum window(symbols), whole(symbols), middle(symbols), expected(bins);
    std::vector<double> weights(blocks);
    double total = 1e-30, gain_sum = 0;
    for (size_t block = 0; block < blocks; ++block) {
        // Only the block's middle is correlated, as its edges wrap round.
        const auto start = static_cast<int64_t>(block * frame_spectra::hop);
        const int64_t first = start - static_cast<int64_t>(frame_spectra::margin);
        copy_window(sent, first, 0, length, 1, window);
        d_symbol_transform.forward(window.data(), whole.data());
        copy_window(sent, first, start,
                    std::min<int64_t>(length, start + int64_t{ frame_spectra::hop }), 1, window);
        d_symbol_transform.forward(window.data(), middle.data());
        const float energy = energy_of(window.data(), symbols) + 1e-30F;

        const spectrum &z = received[block], &now = response(block);
        spectrum& out = d_measured[block];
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
        // Taking the symbols' own spectrum out removes its ripple. But rough symbols have the
        // colour of the noise too, so for them a flat spectrum is the better guess.
        const auto roughness = static_cast<float>(1 - sureness);
        for (size_t half = 0; half < bins; half += symbols) {
            for (size_t m = 0; m < symbols; ++m) {
                const size_t bin = half + m;
                const symbol probe = std::conj(middle[m]) * (1 / energy);
                out[bin] = expected[bin] * probe +
                           gain * now[bin] * (whole[m] * probe - 1.0F) * (roughness * d_pulse[bin]);
            }
        }
        weights[block] = energy / (energy_of(expected.data(), bins) + 1e-4 * symbols * energy);
        total += weights[block];
        gain_sum += weights[block] * gain.real();
    }
    // Rough symbols have a scale of their own, which must not shrink the correction.
    const auto scale = static_cast<float>(1 / std::max(0.3, gain_sum / total));
    for (size_t block = 0; block < blocks; ++block) {
        weights[block] /= total;
        const spectrum& now = response(block);
        for (size_t bin = 0; bin < bins; ++bin)
            d_measured[block][bin] = now[bin] * d_pulse[bin] + d_measured[block][bin] * scale;
    }
    return weights;
}

//! The impulse response, in steps of the path finder. Negative delays are at the end.
const frame_spectra::spectrum& channel_estimator::to_delays(const spectrum& response)
{
    for (size_t m = 0; m < symbols; ++m) {
        d_padded[m] = response[m] / static_cast<float>(symbols);
        d_padded[d_padded.size() - symbols + m] =
            response[symbols + m] / static_cast<float>(symbols);
    }
    d_delay_transform.inverse(d_padded.data(), d_delays.data());
    return d_delays;
}

std::vector<echo_path> channel_estimator::fit_paths(const spectrum& measured, bool steady)
{
    const spectrum& delays = to_delays(measured);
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

double channel_estimator::estimate(const frame_spectra& received, const symbol* sent,
                                   double sureness, bool varying)
{
    const size_t blocks = received.blocks();
    const std::vector<double> weights = measure_blocks(received, sent, sureness);
    const auto shapes = cosines(weights, varying ? std::min(most_degrees, blocks / 2 + 1) : 1);
    std::vector<spectrum> responses;
    int empty_shapes = 0; // in a row
    for (const std::vector<double>& shape : shapes) {
        spectrum part(bins);
        for (size_t block = 0; block < blocks; ++block)
            add_scaled(d_measured[block], weights[block] * shape[block], part);
        const bool steady = responses.empty();
        const auto paths = fit_paths(part, steady);
        if (steady && paths.empty())
            return 0;
        empty_shapes = paths.empty() ? empty_shapes + 1 : 0;
        if (empty_shapes == 3)
            break;
        if (steady) {
            d_paths = paths;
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

    const bool varies = responses.size() > 1;
    double change = 0;
    for (size_t block = 0; block < (varies || d_varies ? blocks : 1); ++block) {
        const spectrum &before = response(block), &after = responses[varies ? block : 0];
        float sum = 0;
        for (size_t bin = 0; bin < bins; ++bin)
            sum += d_pulse[bin] * std::norm(after[bin] - before[bin]);
        change += (varies || d_varies ? weights[block] : 1) * sum / symbols;
    }
    d_responses = std::move(responses);
    d_varies = varies;
    return change;
}

echo_profile channel_estimator::profile()
{
    // Through a Hann window a single path has a short response, whose width is known.
    spectrum mean = response_of(d_paths), windowed(bins);
    normalise(mean);
    for (size_t bin = 0; bin < bins; ++bin) {
        const double frequency = frame_spectra::frequency_of(bin);
        windowed[bin] = mean[bin] * static_cast<float>(std::abs(frequency) < 0.5
                                                           ? std::pow(std::cos(M_PI * frequency), 2)
                                                           : 0);
        mean[bin] *= d_pulse[bin];
    }
    constexpr double window_variance = 1.0 / 3;
    double total = 1e-30, first = 0, second = 0;
    const spectrum& delays = to_delays(windowed);
    constexpr auto reach = static_cast<int64_t>((path_finder::longest_delay + 3) * steps);
    for (int64_t step = -reach; step <= reach; ++step) {
        const double power = std::norm(delays[d_delay_transform.index(step)]);
        const double delay = static_cast<double>(step) / steps;
        total += power;
        first += power * delay;
        second += power * delay * delay;
    }
    const double variance = second / total - std::pow(first / total, 2) - window_variance;

    // The strongest path may lie between two steps, where a parabola finds its height.
    to_delays(mean);
    const auto power_at = [&](int64_t step) {
        return double{ std::norm(d_delays[d_delay_transform.index(step)]) };
    };
    int64_t best = 0;
    for (int64_t step = -reach; step <= reach; ++step)
        best = power_at(step) > power_at(best) ? step : best;
    const double before = power_at(best - 1), peak = power_at(best), after = power_at(best + 1);
    const double height =
        peak + std::pow(after - before, 2) / (8 * (2 * peak - before - after) + 1e-12);
    return { std::max(0.0, 1 - height), std::sqrt(std::max(0.0, variance)) };
}

} // namespace gr::apskshape
