#include "channel_response.h"
#include "dsp/kernels.h"
#include "dsp/pulse_filter.h"
#include "dsp/statistics.h"
#include <algorithm>
#include <functional>

namespace gr::apskshape
{
namespace
{

using spectrum = frame_spectra::spectrum;
constexpr size_t symbols = frame_spectra::symbols, bins = frame_spectra::bins;
//! Delays go in this many steps a symbol, up to `reach` steps either side of step `middle`.
constexpr size_t steps = 8, reach = 20 * steps, middle = steps * symbols / 2;
//! A delay that the chosen ones explain better than this adds nothing but rounding errors. The
//! ridge keeps close paths from taking huge gains that nearly cancel, which floats cannot hold.
constexpr float least_novelty = 0.004F, ridge = 1e-4F;
constexpr size_t most_degrees = 18, most_paths = 32;
//! A path must explain this many times the noise of one: more if it is to change in time.
constexpr double steady_significance = 8, varying_significance = 12;
//! No path below -50 dB matters, nor a change below -36 dB.
constexpr double least_steady_energy = 1e-5, least_varying_energy = 2.5e-4;

void add_scaled(const spectrum& from, double scale, spectrum& to)
{
    const auto factor = static_cast<float>(scale);
    for (size_t bin = 0; bin < bins; ++bin)
        to[bin] += from[bin] * factor;
}

spectrum response_of(const std::vector<echo_path>& paths)
{
    spectrum delays(2 * middle);
    for (const echo_path& path : paths)
        bin_at(delays, std::lround(path.delay * steps)) = path.gain;
    const spectrum wide = fft(delays);
    spectrum response(wide.end() - bins, wide.end());
    std::copy_n(wide.begin(), symbols, response.begin());
    return response;
}

//! The impulse response, at each step of delay.
spectrum to_delays(const spectrum& response)
{
    spectrum wide(2 * middle);
    for (size_t bin = 0; bin < bins; ++bin) // the sign puts delay 0 in the middle
        wide[bin < symbols ? bin : bin + wide.size() - bins] =
            response[bin] * ((bin % 2 == 0 ? 1.0F : -1.0F) / symbols);
    return inverse_fft(wide);
}

} // namespace

channel_response::channel_response(double rolloff, const std::vector<echo_path>& paths)
    : d_paths(paths.empty() ? std::vector<echo_path>{ { 0, 1 } } : paths),
      d_responses{ response_of(d_paths) }
{
    for (size_t bin = 0; bin < bins; ++bin)
        d_pulse.push_back(
            static_cast<float>(raised_cosine_spectrum(frame_spectra::frequency_of(bin), rolloff)));
    for (int step = 0; step <= int{ 4 * reach }; ++step)
        d_likeness.push_back(
            static_cast<float>(raised_cosine((step - 2.0 * reach) / steps, rolloff)));
    d_likeness[2 * reach] += ridge;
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
std::valarray<double> channel_response::measure_blocks(const frame_spectra& received,
                                                       const symbol* sent,
                                                       std::vector<spectrum>& measured) const
{
    std::valarray<double> weights(measured.size());
    double gain_sum = 0;
    for (size_t block = 0; block < measured.size(); ++block) {
        // Only the block's middle is correlated, as its edges wrap round.
        spectrum whole = received.of_symbols(sent, block, frame_spectra::margin);
        const spectrum probe = received.of_symbols(sent, block, 0);
        const spectrum &z = received[block], &now = at(block);
        const float energy = energy_of(probe.data(), symbols) / symbols + 1e-30F;
        symbol correlation = 0, self = 0;
        for (size_t bin = 0; bin < bins; ++bin) {
            const symbol matched =
                std::conj(now[bin] * probe[bin]) * (d_pulse[bin] > 0 ? 1 / energy : 0);
            correlation += z[bin] * matched;
            self += (whole[bin] *= now[bin] * d_pulse[bin]) * matched;
        }
        const symbol gain = correlation / std::max(self.real(), 1.0F);
        for (size_t bin = 0; bin < bins; ++bin) {
            whole[bin] = (z[bin] - gain * whole[bin]) * (d_pulse[bin] > 0 ? 1.0F : 0.0F);
            measured[block][bin] = whole[bin] * std::conj(probe[bin]) * (1 / energy);
        }
        weights[block] = energy / (energy_of(whole.data(), bins) + 1e-4 * symbols * energy);
        gain_sum += weights[block] * gain.real();
    }
    // Rough symbols have a scale of their own, which must not shrink the correction.
    const auto scale = static_cast<float>(1 / std::max(0.3, gain_sum / weights.sum()));
    for (size_t block = 0; block < measured.size(); ++block) {
        const spectrum& now = at(block);
        for (size_t bin = 0; bin < bins; ++bin)
            measured[block][bin] = now[bin] * d_pulse[bin] + measured[block][bin] * scale;
    }
    return weights / weights.sum();
}

//! Explains a response by as few paths as its noise allows, by orthogonal least squares (Chen,
//! Billings and Luo, 1989). Leaving out the rest leaves out their noise too.
std::vector<echo_path> channel_response::fit_paths(const spectrum& measured, bool steady) const
{
    spectrum delays = to_delays(measured);
    // Beyond the longest echo there is noise alone.
    constexpr size_t far = frame_spectra::margin * steps, count = far - reach - 2 * steps;
    const double noise = (energy_of(&delays[middle - far], count) +
                          energy_of(&delays[middle + far - count], count)) /
                         (2 * count);
    const double least = steady ? std::max(steady_significance * noise, least_steady_energy)
                                : std::max(varying_significance * noise, least_varying_energy);
    symbol* const left = &delays[middle - reach];
    std::vector<float> novelty(2 * reach + 1, 1 + ridge);
    std::vector<std::vector<float>> directions; // of the chosen paths, made orthonormal
    std::vector<size_t> chosen;
    std::vector<echo_path> paths;
    const auto worth = [&](size_t i) {
        return novelty[i] > least_novelty ? std::norm(left[i]) / novelty[i] : 0;
    };
    while (paths.size() < most_paths) {
        size_t best = 0;
        for (size_t i = 1; i < novelty.size(); ++i)
            best = worth(i) > worth(best) ? i : best;
        if (!(worth(best) > least))
            break;
        std::vector<float> direction(&d_likeness[2 * reach - best],
                                     &d_likeness[4 * reach - best] + 1);
        for (const std::vector<float>& earlier : directions)
            for (size_t i = 0; i < direction.size(); ++i)
                direction[i] -= earlier[best] * earlier[i];
        const float scale = 1 / std::sqrt(novelty[best]);
        paths.push_back({ (static_cast<double>(best) - reach) / steps, left[best] * scale });
        for (size_t i = 0; i < direction.size(); ++i) {
            direction[i] *= scale;
            left[i] -= paths.back().gain * direction[i];
            novelty[i] -= direction[i] * direction[i];
        }
        chosen.push_back(best);
        directions.push_back(std::move(direction));
    }
    // So far the gains are those of the directions.
    for (size_t i = paths.size(); i-- > 0;) {
        for (size_t later = i + 1; later < paths.size(); ++later)
            paths[i].gain -= directions[i][chosen[later]] * paths[later].gain;
        paths[i].gain /= directions[i][chosen[i]];
    }
    return paths;
}

// The response along the frame is a sum of shapes, each with its own paths. They are cosines of
// rising frequency, made orthonormal under the blocks' weights by a three-term recurrence.
channel_response channel_response::refined(const frame_spectra& received, const symbol* sent,
                                           bool varying) const
{
    const size_t blocks = received.blocks();
    std::vector<spectrum> measured(blocks, spectrum(bins));
    const std::valarray<double> weights = measure_blocks(received, sent, measured);
    std::valarray<double> cosine(blocks), shape(1, blocks), last_shape(blocks);
    for (size_t block = 0; block < blocks; ++block)
        cosine[block] =
            std::cos(M_PI * (static_cast<double>(block) + 0.5) / static_cast<double>(blocks));
    double length = 1;
    const size_t degrees = varying ? std::min(most_degrees, blocks / 2 + 1) : 1;
    channel_response next = *this;
    next.d_change = 0;
    for (size_t degree = 0, last_found = 0; degree < std::min(degrees, last_found + 4); ++degree) {
        spectrum part(bins);
        for (size_t block = 0; block < blocks; ++block)
            add_scaled(measured[block], weights[block] * shape[block], part);
        const auto paths = fit_paths(part, degree == 0);
        if (degree == 0) {
            if (paths.empty())
                return next;
            next.d_paths = paths;
            next.d_responses = { response_of(paths) };
        } else if (!paths.empty()) {
            last_found = degree;
            next.d_responses.resize(blocks, spectrum(next.d_responses[0]));
            part = response_of(paths);
            for (size_t block = 0; block < blocks; ++block)
                add_scaled(part, shape[block], next.d_responses[block]);
        }
        last_shape =
            (cosine - (weights * cosine * shape * shape).sum()) * shape - length * last_shape;
        length = std::sqrt((weights * last_shape * last_shape).sum());
        if (length < 0.03) // too few blocks count for another degree
            break;
        shape.swap(last_shape /= length);
    }
    for (spectrum& each : next.d_responses)
        normalise(each);
    const size_t compared = varies() || next.varies() ? blocks : 1;
    for (size_t block = 0; block < compared; ++block)
        for (size_t bin = 0; bin < bins; ++bin)
            next.d_change += d_pulse[bin] * std::norm(next.at(block)[bin] - at(block)[bin]);
    next.d_change /= static_cast<double>(symbols * compared);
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
    const symbol* const best =
        std::max_element(&delays[middle - reach], &delays[middle + reach], is_weaker);
    const double before = std::norm(best[-1]), peak = std::norm(*best), after = std::norm(best[1]);
    const double height =
        peak + std::pow(after - before, 2) / (8 * (2 * peak - before - after) + 1e-12);
    return { std::max(0.0, 1 - height), std::sqrt(std::max(0.0, variance)) * symbols / (2 * M_PI) };
}

} // namespace gr::apskshape
