#include "front_end.h"
#include "kernels.h"
#include <algorithm>
#include <numeric>

namespace gr::apskshape
{
namespace
{

symbol mean_of(const symbol* samples, int64_t count)
{
    constexpr int64_t run = 16; // independent sums, which vectorise
    std::complex<double> total = 0;
    int64_t i = 0;
    while (i + run <= count) {
        symbol sums[run] = {};
        for (const int64_t end = std::min(count, i + 256 * run); i + run <= end; i += run)
            for (int64_t j = 0; j < run; ++j)
                sums[j] += samples[i + j];
        total += std::accumulate(sums, sums + run, symbol());
    }
    total += std::accumulate(samples + i, samples + count, symbol());
    return symbol(total / static_cast<double>(count));
}

} // namespace

front_end::front_end(double sps, double rolloff) : d_sps(checked_sps(sps)), d_filter(rolloff, sps)
{
}

void front_end::append(const symbol* samples, size_t count)
{
    constexpr float largest = 1e12F; // sums of squares must fit a float
    d_samples.insert(d_samples.end(), samples, samples + count);
    auto* const parts = reinterpret_cast<float*>(d_samples.data() + d_samples.size() - count);
    for (size_t i = 0; i < 2 * count; ++i)
        parts[i] = std::abs(parts[i]) < largest ? parts[i] : 0;
}

void front_end::forget_before(double time)
{
    const auto size = static_cast<int64_t>(d_samples.size());
    const int64_t old =
        std::min(size, static_cast<int64_t>(time * d_sps) - d_filter.reach() - 2 - d_first_sample);
    if (old > 2 * (size - old)) { // seldom enough that each sample moves less than once
        d_samples.erase(d_samples.begin(), d_samples.begin() + old);
        d_first_sample += old;
    }
}

double front_end::end_time() const
{
    return static_cast<double>(d_first_sample + static_cast<int64_t>(d_samples.size())) / d_sps;
}

bool front_end::covers(double time) const
{
    return time + static_cast<double>(d_filter.reach() + 3) / d_sps <= end_time();
}

void front_end::tune(double from, double to, carrier_guess carrier)
{
    d_first_tuned = static_cast<int64_t>(std::floor(from * d_sps)) - d_filter.reach() - 1;
    const int64_t end = static_cast<int64_t>(std::floor(to * d_sps)) + d_filter.reach() + 3;
    d_tuned.assign(end - d_first_tuned, 0);

    const int64_t first = std::max(d_first_tuned, d_first_sample);
    const int64_t count =
        std::min(end, d_first_sample + static_cast<int64_t>(d_samples.size())) - first;
    if (count <= 0)
        return;
    const symbol* const in = &d_samples[first - d_first_sample];
    symbol* const out = &d_tuned[first - d_first_tuned];
    const symbol dc = mean_of(in, count);
    const float sign = carrier.inverted ? -1 : 1;
    for (int64_t i = 0; i < count; ++i)
        out[i] = { in[i].real() - dc.real(), sign * (in[i].imag() - dc.imag()) };
    if (carrier.cycles_per_symbol != 0)
        rotate(out, count, -carrier.cycles_per_symbol / d_sps);
}

void front_end::read(double start, double step, size_t count, symbol* out) const
{
    const double first = start * d_sps - static_cast<double>(d_first_tuned);
    const double last = first + static_cast<double>(count - 1) * step * d_sps;
    const auto reach = static_cast<double>(d_filter.reach());
    if (first >= reach && last + reach + 1 < static_cast<double>(d_tuned.size()))
        d_filter.run(d_tuned.data(), first, step * d_sps, count, out);
    else
        std::fill_n(out, count, 0);
}

} // namespace gr::apskshape
