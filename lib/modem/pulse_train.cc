#include "pulse_train.h"
#include "coding/require.h"
#include <algorithm>
#include <cmath>
#include <cstring>

namespace gr::apskshape
{
namespace
{
constexpr int64_t most_samples_a_call = 1 << 15;
} // namespace

pulse_train::pulse_train(double sps, double rolloff, double amplitude, int64_t padding)
    : d_sps(checked_sps(sps)), d_padding(padding), d_filter(rolloff, 1)
{
    set_amplitude(amplitude);
    require(sps >= 1 + rolloff - 1e-6, "sps is ", sps, ", at which a roll-off of ", rolloff,
            " would alias; use ", 1 + rolloff, " or more");
    require(padding >= 0, "padding is ", padding, "; use 0 or more samples");
    for (int phase = 0; sps == std::round(sps) && phase < sps; phase += 2) {
        const double first = std::min<double>(phase, sps - 2);
        d_pairs.emplace(first, d_filter.taps_at(first / sps, (first + 1) / sps));
    }
}

void pulse_train::set_amplitude(double amplitude)
{
    require(amplitude > 0 && amplitude <= 1, "amplitude is ", amplitude, "; use above 0, up to 1");
    d_amplitude = static_cast<float>(amplitude);
}

size_t pulse_train::shape(const symbol* symbols, size_t count, std::vector<symbol>& out)
{
    count = std::min(count, static_cast<size_t>(most_samples_a_call / d_sps));
    d_padding_left.reset();
    filter(symbols, count, out);
    return count;
}

bool pulse_train::finish(std::vector<symbol>& out)
{
    if (!d_padding_left) {
        const std::vector<symbol> silence(memory());
        filter(silence.data(), silence.size(), out);
        d_symbols_done = d_samples_done = 0;
    }
    const int64_t left = d_padding_left.value_or(d_padding);
    const int64_t count = std::min(left, most_samples_a_call);
    out.resize(out.size() + count);
    d_padding_left = left - count;
    return left == count;
}

// Sample i lies i / sps symbols after the filter's first output. Working that out afresh, not
// adding up steps, keeps the clock exact however the input is cut up.
void pulse_train::filter(const symbol* symbols, size_t symbol_count, std::vector<symbol>& samples)
{
    d_symbols.resize(std::max(d_symbols.size(), memory() + symbol_count + filter_pair_slack));
    std::copy_n(symbols, symbol_count, &d_symbols[memory()]);
    const auto fresh = static_cast<int64_t>(symbol_count);
    const auto end =
        static_cast<int64_t>(std::ceil(static_cast<double>(d_symbols_done + fresh) * d_sps));
    const size_t count = end - d_samples_done;
    const double start =
        static_cast<double>(d_samples_done) / d_sps - static_cast<double>(d_symbols_done);
    samples.resize(samples.size() + count);
    symbol* const out = samples.data() + samples.size() - count;
    if (d_pairs.empty())
        d_filter.run(d_symbols.data(),
                     std::max(start, 0.0) + static_cast<double>(d_filter.reach() - 1), 1 / d_sps,
                     count, out);
    for (const auto& [phase, taps] : d_pairs)
        kernels().filter_pair(taps, d_symbols.data(), symbol_count, out + phase,
                              std::lround(d_sps));
    kernels().scale_and_clip(out, count, d_amplitude);

    std::memmove(d_symbols.data(), &d_symbols[symbol_count], memory() * sizeof(symbol));
    d_symbols_done += fresh;
    d_samples_done = end;
}

} // namespace gr::apskshape
