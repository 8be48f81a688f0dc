#include "pulse_train.h"
#include "coding/require.h"
#include <algorithm>
#include <array>
#include <cmath>

namespace gr::apskshape
{
namespace
{
constexpr int64_t most_samples_a_call = 1 << 15;
} // namespace

pulse_train::pulse_train(double sps, double rolloff, double amplitude, int64_t padding)
    : d_sps(checked_sps(sps)), d_padding(padding), d_filter(rolloff, 1),
      d_symbols(2 * d_filter.reach())
{
    set_amplitude(amplitude);
    require(sps >= 1 + rolloff - 1e-6, "sps is ", sps, ", at which a roll-off of ", rolloff,
            " would alias; use ", 1 + rolloff, " or more");
    require(padding >= 0, "padding is ", padding, "; use 0 or more samples");
    for (int phase = 0; sps == std::round(sps) && phase < sps; ++phase)
        d_phases.push_back(d_filter.taps_at(phase / sps));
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
    d_symbols.insert(d_symbols.end(), symbols, symbols + count);
    filter(out);
    return count;
}

bool pulse_train::finish(std::vector<symbol>& out)
{
    if (!d_padding_left) {
        d_symbols.resize(d_symbols.size() + 2 * d_filter.reach());
        filter(out);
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
void pulse_train::filter(std::vector<symbol>& samples)
{
    const auto fresh = static_cast<int64_t>(d_symbols.size()) - 2 * d_filter.reach();
    const auto end =
        static_cast<int64_t>(std::ceil(static_cast<double>(d_symbols_done + fresh) * d_sps));
    const size_t count = end - d_samples_done;
    const double start =
        static_cast<double>(d_samples_done) / d_sps - static_cast<double>(d_symbols_done);
    samples.resize(samples.size() + count);
    symbol* const out = samples.data() + samples.size() - count;
    if (d_phases.empty())
        d_filter.run(d_symbols.data(),
                     std::max(start, 0.0) + static_cast<double>(d_filter.reach() - 1), 1 / d_sps,
                     count, out);
    else
        filter_by_phase(fresh, out);
    scale_and_clip(out, count, d_amplitude);

    d_symbols.erase(d_symbols.begin(), d_symbols.begin() + fresh);
    d_symbols_done += fresh;
    d_samples_done = end;
}

// Each phase is then an ordinary filter at the symbol rate, which vectors run along. That is
// several times as fast as a sum for each sample.
void pulse_train::filter_by_phase(size_t symbols, symbol* out)
{
    const size_t held = d_symbols.size(), sps = d_phases.size();
    d_symbols.resize(held + correlation_multiple);
    std::array<symbol, 16 * correlation_multiple> run;
    for (size_t first = 0; first < symbols; first += run.size()) {
        const size_t count = std::min(run.size(), symbols - first);
        for (size_t phase = 0; phase < sps; ++phase) {
            correlate(d_phases[phase], &d_symbols[first], round_up(count, correlation_multiple),
                      run.data());
            for (size_t i = 0; i < count; ++i)
                out[(first + i) * sps + phase] = run[i];
        }
    }
    d_symbols.resize(held);
}

} // namespace gr::apskshape
