#include "levels.h"
#include "dsp/statistics.h"
#include <algorithm>
#include <array>
#include <functional>
#include <utility>

namespace gr::apskshape
{
namespace
{

//! No estimate is taken to be better than Es/N0 60 dB.
constexpr double least_noise = 1e-6;

//! For each pair of intervals, the log of the power that data of unit energy would have. The
//! weights are the numbers of symbols.
series log_powers(const frame_signal& frame, double n0)
{
    constexpr size_t step = 2 * interval_symbols;
    series powers = { step, std::vector<measurement>((frame.symbols.size() + step - 1) / step) };
    std::vector<float> expected(powers.points.size());
    frame.model->for_each_data_run(step, [&](size_t start, size_t count) {
        measurement& point = powers.points[start / step];
        point.value += energy_of(&frame.symbols[start], count);
        point.weight += dot_product(&frame.usable[start], &frame.usable[start], count);
        expected[start / step] +=
            dot_product(&frame.usable[start], &frame.model->energies[start], count);
    });
    for (size_t i = 0; i < expected.size(); ++i) {
        measurement& point = powers.points[i];
        if (point.weight < 8 || point.value <= 0)
            point = {};
        else
            point.value = std::log(point.value * (1 + n0) / (expected[i] + point.weight * n0));
    }
    return powers;
}

//! The noise's share of the power, from the data's second and fourth moments (Pauluzzi and
//! Beaulieu, 2000). It is good for PSK, and says little where the points' own energies vary much.
measurement share_from_moments(const frame_signal& frame, const levels& level)
{
    std::array<double, 5> sums = { 1e-9 }; // of the power, to the 0th up to the 4th
    frame.model->for_each_data_run(interval_symbols, [&](size_t start, size_t count) {
        const auto scale = static_cast<float>(1 / level.total[start / interval_symbols]);
        std::array<float, 5> own{};
        for (size_t i = start; i < start + count; ++i) {
            const float power = std::min(std::norm(frame.symbols[i]) * scale, 20.0F);
            float term = frame.usable[i];
            for (float& sum : own)
                sum += std::exchange(term, term * power);
        }
        std::transform(own.begin(), own.end(), sums.begin(), sums.begin(), std::plus());
    });
    const auto moment = [&](int order) {
        return sums[order] / sums[0] / std::pow(sums[1] / sums[0] + 1e-9, order);
    };
    const double kurtosis = frame.model->kurtosis, fourth = moment(2), contrast = 2 - kurtosis;
    if (contrast < 0.1 || fourth >= 2 || sums[0] < 1000)
        return {};
    const double signal = std::min(1.0, std::sqrt((2 - fourth) / contrast));
    // The delta method. The floor allows for an amplifier, which changes the kurtosis.
    const double scatter = moment(4) - 4 * fourth * moment(3) + (4 * fourth - 1) * fourth * fourth;
    const double variance = std::max(scatter, 0.0) / sums[0] + std::pow(0.1 * (kurtosis - 1), 2);
    return { 1 - signal, 1 / (variance / std::pow(2 * signal * contrast, 2) + 1e-7) };
}

//! Moves the noise, which was measured on this many known symbols, towards the data's estimate.
void blend_noise(double known_symbols, levels& level)
{
    const double n0 = level.mean_n0(), share = n0 / (1 + n0);
    const auto [other, weight] = level.noise_share;
    const double factor =
        1 + (other / share - 1) * weight / (weight + known_symbols / (share * share));
    for (double& noise : level.noise)
        noise *= std::clamp(factor, 0.5, 2.0);
}

} // namespace

double levels::mean_n0() const
{
    double sum = 0;
    for (size_t i = 0; i < total.size(); ++i)
        sum += signal(i);
    return mean_of(noise) * static_cast<double>(total.size()) / sum;
}

levels track_power(const frame_signal& frame, double n0)
{
    series powers = log_powers(frame, std::min(n0, 3.0));
    // The variance of one symbol's power, over its mean squared. The floor is for a radio's flaws.
    const double scatter =
        std::max((frame.model->kurtosis - 1 + n0 * (2 + n0)) / std::pow(1 + n0, 2), 0.01);
    for (measurement& point : powers.points) // the mean of a log lies below the log of the mean
        if (point.weight > 0)
            point = { point.value + scatter / (2 * point.weight), point.weight / scatter };
    // Most channels are steady, and two quick tries show that.
    const bool moves = std::max(log_likelihood(powers, { 1e-6 }),
                                log_likelihood(powers, { 3e-5 })) > log_likelihood(powers, {}) + 2;
    const auto power_of = [](double log) { return std::exp(std::clamp(log, -70.0, 70.0)); };
    levels level;
    if (moves) {
        constexpr motion least = { 1e-7, 1e-14, 1e-7 };
        const std::vector<double> logs = smooth(powers, likeliest_motion(powers, least)).values;
        for (size_t i = 0; i < intervals_in(frame.symbols.size()); ++i)
            level.total.push_back(power_of(value_at(logs, (middle_of(i) - 0.5) / 2)));
    } else {
        measurement sum = { 0, 1e-30 };
        for (const measurement point : powers.points)
            sum = { sum.value + point.weight * point.value, sum.weight + point.weight };
        level.total.assign(intervals_in(frame.symbols.size()), power_of(sum.value / sum.weight));
    }
    for (const double total : level.total)
        level.noise.push_back(total * n0 / (1 + n0));
    if (!frame.model->format.has_pilots()) {
        level.noise_share = share_from_moments(frame, level);
        blend_noise(physical::header_symbols, level);
    }
    return level;
}

levels track_noise(const frame_signal& frame, const std::vector<double>& phases, levels level)
{
    std::vector<known_sum> sums = sum_intervals(frame);
    double aligned = 0, expected = 0, count = 0;
    for (size_t i = 0; i < sums.size(); ++i) {
        if (known_sum& sum = sums[i]; sum.count > 0) {
            sum.correlation *= std::polar(std::sqrt(level.signal(i)), -value_at(phases, sum.time));
            aligned += sum.correlation.real();
            expected += sum.count * level.signal(i);
            count += sum.count;
        }
    }
    if (count == 0)
        return level;
    const double pilot_gain = aligned / expected;
    double steady = 0, following = 0, logs = 0; // for each of the two kinds of noise
    for (size_t i = 0; i < sums.size(); ++i) {
        if (const known_sum& sum = sums[i]; sum.count > 0) {
            const double signal = sum.count * level.signal(i);
            const double residual =
                sum.energy + pilot_gain * (pilot_gain * signal - 2 * sum.correlation.real());
            const double white = std::max(residual, least_noise * signal) / frame.noise_gains[i];
            steady += white / count;
            following += white / (count * level.total[i]);
            logs += std::log(level.total[i]) * sum.count / count;
        }
    }
    const bool follows = std::log(following) + logs < std::log(steady);
    for (size_t i = 0; i < sums.size(); ++i)
        level.noise[i] =
            std::max((follows ? following * level.total[i] : steady) * frame.noise_gains[i],
                     least_noise * level.total[i]);
    blend_noise(count, level);
    return level;
}

} // namespace gr::apskshape
