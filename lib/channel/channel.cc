#include "families.h"
#include <algorithm>
#include <array>
#include <mutex>

namespace gr::apskshape::air
{
namespace
{

constexpr std::array in_order = { // The transmitter
                                  add_clock, add_tx_filter, add_tx_iq_imbalance, add_amplifier,
                                  // The path, and the oscillators of both ends
                                  add_echoes, add_fading, add_carrier, add_phase_noise,
                                  // The antenna
                                  add_noise, add_interference,
                                  // The receiver
                                  add_rx_iq_imbalance, add_rx_filter, add_gain_changes,
                                  add_converter
};

//! A block stays in the first-level cache on its way through the stages.
constexpr size_t block_samples = 2048;

//! Limits a part, so that no stage's gain can make it overflow.
float tamed(float part)
{
    constexpr float largest = 1e15F;
    return std::isfinite(part) ? std::min(largest, std::max(-largest, part)) : 0;
}

} // namespace

struct channel::state {
    void start_stream()
    {
        stages.clear();
        for (const auto add : in_order)
            add(stages, wanted, link);
        started = false;
    }

    std::mutex mutex;
    impairments wanted;
    context link;
    chain stages;
    bool started = false;
};

channel::channel(double esn0_db, waveform signal, impairments impairments, uint64_t seed)
    : d_state(std::make_unique<state>())
{
    within("sps", signal.sps, 1.2, 256);
    within("rolloff", signal.rolloff, 0.05, 1);
    within("amplitude", signal.amplitude, 1e-12, 1e12);
    d_state->wanted = std::move(impairments);
    d_state->link = { signal, seed };
    set_esn0_db(esn0_db);
    d_state->start_stream();
}

channel::~channel() = default;

void channel::set_esn0_db(double esn0_db)
{
    if (esn0_db != INFINITY)
        within("esn0_db", esn0_db, -100, 200);
    const std::lock_guard lock(d_state->mutex);
    // N0 is the noise in one symbol rate of bandwidth, and the samples span `sps` of them.
    d_state->link.noise_power = d_state->link.sps * power_ratio(-esn0_db);
}

std::vector<symbol> channel::process(const symbol* input, size_t count)
{
    const std::lock_guard lock(d_state->mutex);
    samples output, block;
    output.reserve(count + count / 8);
    for (size_t done = 0; done < count; done += block_samples) {
        d_state->started = true;
        block.assign(input + done, input + std::min(count, done + block_samples));
        for (symbol& sample : block)
            sample = { tamed(sample.real()), tamed(sample.imag()) };
        for (const auto& step : d_state->stages)
            step->process(block);
        output.insert(output.end(), block.begin(), block.end());
    }
    return output;
}

std::vector<symbol> channel::finish()
{
    const std::lock_guard lock(d_state->mutex);
    samples tail;
    if (!d_state->started)
        return tail;
    for (const auto& step : d_state->stages)
        step->finish(tail);
    ++d_state->link.stream;
    d_state->start_stream();
    return tail;
}

} // namespace gr::apskshape::air
