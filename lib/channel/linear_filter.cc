#include "linear_filter.h"
#include "coding/require.h"
#include "sinc.h"
#include <algorithm>

namespace gr::apskshape::air
{
namespace
{

//! It visits only the taps that there are, so a far echo costs no more than a near one.
class sparse_filter final : public stage
{
public:
    explicit sparse_filter(const std::map<int64_t, std::complex<double>>& taps)
    {
        const int64_t earliest = std::min<int64_t>(taps.begin()->first, 0);
        const int64_t latest = std::max<int64_t>(taps.rbegin()->first, 0);
        for (const auto& [delay, gain] : taps)
            d_taps.emplace_back(latest - delay, gain);
        d_span = latest - earliest;
        d_held.resize(latest);
    }

    void process(samples& block) override
    {
        d_held.insert(d_held.end(), block.begin(), block.end());
        const size_t count = d_held.size() - std::min(d_span, d_held.size());
        block.assign(count, 0);
        for (const auto& [position, gain] : d_taps)
            for (size_t i = 0; i < count; ++i)
                block[i] += gain * d_held[position + i];
        d_held.erase(d_held.begin(), d_held.begin() + static_cast<int64_t>(count));
    }

    void finish(samples& block) override
    {
        block.resize(block.size() + d_span);
        process(block);
    }

private:
    std::vector<std::pair<size_t, symbol>> d_taps; // by position in d_held
    size_t d_span;
    samples d_held;
};

//! The signal's power spectrum: ETSI EN 302 307-1, clause 5.6, squared.
double raised_cosine(double symbol_rates, double rolloff)
{
    const double edge = std::clamp((std::abs(symbol_rates) - 0.5) / rolloff, -0.5, 0.5);
    return (1 - std::sin(M_PI * edge)) / 2;
}

} // namespace

void impulse_response::add_path(double delay_samples, std::complex<double> gain)
{
    const int reach = reach_for(d_signal);
    const auto before = static_cast<int64_t>(std::floor(delay_samples));
    for (int64_t tap = before - reach + 1; tap <= before + reach; ++tap) {
        const double weight = windowed_sinc(static_cast<double>(tap) - delay_samples, reach);
        if (weight != 0)
            d_taps[tap] += weight * gain;
    }
}

double impulse_response::power_gain(double frequency) const
{
    std::complex<double> sum;
    for (const auto& [delay, gain] : d_taps)
        sum += gain * std::polar(1.0, -2 * M_PI * frequency * static_cast<double>(delay));
    return std::norm(sum);
}

void impulse_response::keep_power(const impulse_response* earlier)
{
    // The response ripples once for each symbol between two paths, and the grid must resolve that.
    const auto span = static_cast<double>(d_taps.rbegin()->first - d_taps.begin()->first);
    const int points = 128 + static_cast<int>(2 * span / d_signal.sps);
    const double width = std::min(1 + d_signal.rolloff, d_signal.sps);
    double before = 0, after = 0;
    for (int i = 0; i < points; ++i) {
        const double symbol_rates = width * ((i + 0.5) / points - 0.5);
        const double frequency = symbol_rates / d_signal.sps;
        const double power = raised_cosine(symbol_rates, d_signal.rolloff) *
                             (earlier ? earlier->power_gain(frequency) : 1);
        before += power;
        after += power * power_gain(frequency);
    }
    require(after > 1e-6 * before, "the echoes cancel the signal; change a level, delay or phase");
    for (auto& [delay, gain] : d_taps)
        gain *= std::sqrt(before / after);
}

std::unique_ptr<stage> impulse_response::filter() const
{
    return std::make_unique<sparse_filter>(d_taps);
}

} // namespace gr::apskshape::air
