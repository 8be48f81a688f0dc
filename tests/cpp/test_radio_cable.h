#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>
#include <condition_variable>
#include <cstddef>
#include <deque>
#include <mutex>
#include <random>

namespace test_radios
{

/*!
 * An attenuator from a radio's transmit port to its receive port, and the receiver's noise. While
 * the transmitter is keyed, the receiver waits for its samples, so a busy machine leaves no gaps.
 * Samples are I and Q in turn.
 */
class cable
{
public:
    explicit cable(double loss_db) : d_loss_db(loss_db) {}

    void key(bool keyed)
    {
        const std::lock_guard lock(d_mutex);
        d_keyed = keyed;
    }

    //! What is sent before the receiver starts is lost.
    void listen(bool listening)
    {
        const std::lock_guard lock(d_mutex);
        d_listening = listening;
    }

    void send(const float* parts, size_t count, double gain_db)
    {
        const std::lock_guard lock(d_mutex);
        const float scale = amplitude(gain_db - d_loss_db);
        for (size_t i = 0; d_listening && i < 2 * count; ++i)
            d_parts.push_back(scale * parts[i]);
        d_changed.notify_one();
    }

    //! Returns how many samples came.
    size_t receive(float* parts, size_t count, double gain_db)
    {
        // With equal gain and loss, an rms of 0.25 at 2 samples a symbol has an Es/N0 of 45 dB.
        constexpr float noise_rms = 0.001406F;
        constexpr double unity_gain_db = 30;
        std::unique_lock lock(d_mutex);
        d_changed.wait_for(lock, std::chrono::milliseconds(100),
                           [this] { return !d_keyed || !d_parts.empty(); });
        if (d_keyed || !d_parts.empty())
            count = std::min(count, d_parts.size() / 2);
        else
            d_parts.resize(2 * count);
        const auto end = d_parts.begin() + static_cast<std::ptrdiff_t>(2 * count);
        const float scale = amplitude(gain_db - unity_gain_db);
        std::transform(d_parts.begin(), end, parts, [&](float part) {
            return std::clamp(scale * (part + noise_rms * d_noise(d_random)), -1.0F, 1.0F);
        });
        d_parts.erase(d_parts.begin(), end);
        return count;
    }

private:
    static float amplitude(double db) { return static_cast<float>(std::pow(10, db / 20)); }

    double d_loss_db;
    std::mutex d_mutex;
    std::condition_variable d_changed;
    std::deque<float> d_parts;
    bool d_keyed = false, d_listening = false;
    std::mt19937 d_random{ std::random_device()() };
    std::normal_distribution<float> d_noise;
};

} // namespace test_radios
