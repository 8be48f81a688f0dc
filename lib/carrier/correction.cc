#include "correction.h"
#include "compression.h"
#include "dsp/kernels.h"
#include "dsp/statistics.h"
#include <algorithm>

namespace gr::apskshape
{

double carrier_estimate::error() const
{
    return std::isnan(data_error) ? level.mean_n0() + mean_of(phase.variances) : data_error;
}

double carrier_estimate::cycles_per_symbol() const
{
    const double span = std::max(1.0, middle_of(phase.phases.size() - 1) - middle_of(0));
    return (phase.phases.back() - phase.phases.front()) / (2 * M_PI * span);
}

double carrier_estimate::frequency_rate() const
{
    const size_t middle = (phase.phases.size() - 1) / 2;
    const double half = static_cast<double>(middle * interval_symbols);
    const double bend = phase.phases[0] - 2 * phase.phases[middle] + phase.phases[2 * middle];
    return bend * bend > 0.5 + 18 * phase.walk * half ? bend / (2 * M_PI * half * half) : 0;
}

void remove_carrier(const frame_signal& signal, const carrier_estimate& estimate,
                    corrected_frame& frame)
{
    // An N0 at which the frame could not be decoded is worth nothing, and at a low SNR the estimate
    // scatters by 0.4 dB. So lower the noise, by up to three standard deviations, to 0.6 dB from
    // Shannon's limit.
    levels level = estimate.level;
    const double most_n0 = 0.87 * signal.model->highest_n0;
    const double factor = std::clamp((1 + 1 / level.mean_n0()) / (1 + 1 / most_n0), 0.9, 1.0);
    for (double& noise : level.noise)
        noise *= factor;
    const phase_trajectory& phase = estimate.phase;
    const size_t intervals = phase.phases.size(), length = signal.symbols.size();
    frame.inverse.resize(length);
    frame.symbols.resize(length);
    frame.weights.resize(length);
    frame.image = 0;
    const auto inverse_at = [&](size_t i) {
        return phasor(-phase.phases[i]) * static_cast<float>(1 / std::sqrt(level.signal(i)));
    };
    symbol left = inverse_at(0);
    for (size_t i = 0, start = 0; i + 1 < intervals; ++i) {
        const symbol right = inverse_at(i + 1), slope = (right - left) / float{ interval_symbols };
        const size_t end =
            i + 2 == intervals ? length : (i + 1) * interval_symbols + interval_symbols / 2;
        const symbol first =
            left + slope * static_cast<float>(static_cast<double>(start) - middle_of(i));
        kernels().multiply_by_line(&signal.symbols[start], first, slope, end - start,
                                   &frame.inverse[start], &frame.symbols[start]);
        left = right;
        start = end;
    }

    for (size_t i = 0; i < intervals; ++i) {
        // What is not known of the phase acts as more noise.
        const double n0 = level.n0(i) + (std::isinf(phase.doubts[i]) ? 1.5 : phase.variances[i]);
        // A strong signal must not be trusted more than a weak one where the pilots say little, or
        // the phase locks to the next point of an outer ring.
        const double slack = std::min(2 * phase.doubts[i], 0.6 * signal.model->highest_n0);
        const auto weight = static_cast<float>(1 / std::max(slack, n0));
        for (size_t k = i * interval_symbols; k < std::min(length, (i + 1) * interval_symbols); ++k)
            frame.weights[k] = weight * signal.usable[k];
    }
}

void extract_data(const frame_model& model, symbol compression, corrected_frame& frame)
{
    const size_t count = model.positions.size();
    frame.data.resize(count);
    frame.data_weights.resize(count);
    frame.capped_weights.resize(count);
    frame.points = compressed_points(model.points, compression);
    model.format.extract(frame.symbols.data(), frame.data.data());
    float* weights = frame.data_weights.data();
    for (const physical::span place : model.format.data())
        weights = std::copy_n(&frame.weights[place.start], place.length, weights);
    const auto most = static_cast<float>(5 / model.highest_n0);
    std::transform(frame.data_weights.begin(), frame.data_weights.end(),
                   frame.capped_weights.begin(),
                   [most](float weight) { return std::min(weight, most); });
}

// A soft symbol leans on its own noise, by its variance over N0. Taking that share of the received
// symbol out again leaves an estimate whose error is uncorrelated with the noise, as in expectation
// propagation (Minka, 2001).
extrinsic_symbols::extrinsic_symbols(const frame_signal& signal, const corrected_frame& frame,
                                     const soft_symbols& soft, size_t block)
    : symbols(signal.symbols.size())
{
    const frame_model& model = *signal.model;
    model.format.assemble(soft.mean.data(), symbols.data());
    std::vector<float> leans((symbols.size() + block - 1) / block);
    for (size_t i = 0; i < model.positions.size(); ++i)
        leans[model.positions[i] / static_cast<uint32_t>(block)] +=
            soft.variance(i) * frame.data_weights[i];
    for (size_t start = 0; start < symbols.size(); start += block) {
        const size_t count = std::min(block, symbols.size() - start);
        const float* const usables = &signal.usable[start];
        const float usable = dot_product(usables, usables, count) + 1e-6F;
        const float lean = std::min(0.95F, leans[start / block] / usable), scale = 1 / (1 - lean);
        // Symbols that were blanked, or whose phase is in doubt, are no guide at all.
        const float weight = dot_product(&frame.weights[start], usables, count) + 1e-6F;
        variances.push_back(std::min(1.0, 1 - usable / static_cast<double>(count) +
                                              std::max(lean, 0.02F) * scale * usable / weight));
        for (size_t i = start; i < start + count; ++i) {
            const float share = model.energies[i] > 0 ? lean * scale : 0;
            const symbol x =
                (symbols[i] + (symbols[i] - frame.symbols[i]) * share) * signal.usable[i];
            symbols[i] = (x + frame.image * std::conj(x)) * std::conj(frame.inverse[i]) *
                         (1 / std::norm(frame.inverse[i]));
        }
    }
}

} // namespace gr::apskshape
