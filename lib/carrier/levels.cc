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

levels track_power(const frame_signal& frame, const std::vector<known_sum>& runs, double n0)
{
    series powers = log_powers(frame, std::min(n0, 3.0));
    // The variance of one symbol's power, over its mean squared. The floor is for a radio's flaws.
    const double scatter =
        std::max((frame.model->kurtosis - 1 + n0 * (2 + n0)) / std::pow(1 + n0, 2), 0.01);
    for (measurement& point : powers.points) {
        if (point.weight > 0) // the mean of a log lies below the log of the mean
            point = { point.value + scatter / (2 * point.weight), point.weight / scatter };
    }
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
    double residual = 0, freedoms = 1e-9;
    for (const known_sum& run : runs) {
        residual += std::max(0.0, run.energy - std::norm(run.correlation) / run.count) /
                    std::sqrt(level.total[static_cast<size_t>(run.time) / interval_symbols]);
        freedoms += run.count - 1;
    }
    for (const double total : level.total)
        level.noise.push_back(
            std::max(residual / freedoms * std::sqrt(total), least_noise * total));
    if (!frame.model->format.has_pilots()) {
        level.noise_share = share_from_moments(frame, level);
        blend_noise(freedoms, level);
    }
    return level;
}

levels track_noise(const frame_signal& frame, const std::vector<known_sum>& intervals,
                   const std::vector<double>& phases, const std::vector<double>& phase_variances,
                   levels level)
{
    struct residual {
        size_t interval;
        double count, energy, aligned;
    };
    std::vector<residual> residuals;
    double correlation = 0, expected = 1e-60, count = 0;
    for (size_t i = 0; i < intervals.size(); ++i) {
        const known_sum& sum = intervals[i];
        if (sum.count == 0)
            continue;
        const double amplitude = std::sqrt(level.signal(i));
        const auto back = std::polar(amplitude, -value_at(phases, sum.time));
        residuals.push_back({ i, sum.count, sum.energy, (sum.correlation * back).real() });
        correlation += residuals.back().aligned;
        expected += sum.count * level.signal(i);
        count += sum.count;
    }
    if (residuals.empty())
        return level;
    const double pilot_gain = correlation / expected;
    for (residual& each : residuals) {
        // The phase was fitted to these very symbols, which hides as much noise as it has error.
        const double signal = each.count * level.signal(each.interval);
        const double hidden = std::min(phase_variances[each.interval], level.n0(each.interval) / 2);
        each.energy += signal * (pilot_gain * pilot_gain + hidden) - 2 * pilot_gain * each.aligned;
        each.energy = std::max(each.energy, least_noise * signal);
    }

    const auto profile = [&](size_t i, int halves) {
        const double total = level.total[i];
        return (halves == 0 ? 1 : halves == 1 ? std::sqrt(total) : total) * frame.noise_gains[i];
    };
    const bool steady = level.total.front() == level.total.back();
    double least_cost = INFINITY, scale = 0;
    int chosen = 0;
    for (int halves = 0; halves <= (steady ? 0 : 2); ++halves) {
        double sum = 0, logs = 0;
        for (const residual& each : residuals) {
            sum += each.energy / profile(each.interval, halves);
            logs += steady ? 0 : each.count * std::log(profile(each.interval, halves));
        }
        if (const double cost = count * std::log(sum) + logs; cost < least_cost) {
            least_cost = cost;
            scale = sum / count;
            chosen = halves;
        }
    }
    for (size_t i = 0; i < level.noise.size(); ++i)
        level.noise[i] = std::max(scale * profile(i, chosen), least_noise * level.total[i]);
    blend_noise(count, level);
    return level;
}

} // namespace gr::apskshape
