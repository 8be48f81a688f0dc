#include "front_end.h"
#include "coding/require.h"
#include "kernels.h"
#include <algorithm>

namespace gr::apskshape
{

front_end::front_end(double sps, double rolloff) : d_sps(sps)
{
    require(sps == 1 || !(sps < min_sps), "sps is ", sps,
            "; use 1.2 to 256 samples per symbol, or just 1 for symbols whose timing is recovered");
    set_rolloff(rolloff);
}

void front_end::set_rolloff(double rolloff)
{
    const double sps = takes_symbols() ? 1 : checked_sps(d_sps);
    const auto pulse = takes_symbols() ? raised_cosine : root_raised_cosine;
    d_filter = &d_filters.try_emplace(checked_rolloff(rolloff), rolloff, sps, pulse).first->second;
}

int64_t front_end::first_sample(double time) const
{
    return static_cast<int64_t>(std::floor(time * d_sps)) - d_filter->reach() - 1;
}

int64_t front_end::end_sample(double time) const
{
    return static_cast<int64_t>(std::floor(time * d_sps)) + d_filter->reach() + 3;
}

void front_end::tune(double from, double to, carrier_guess carrier)
{
    d_first_tuned = first_sample(from);
    d_tuned_count = end_sample(to) - d_first_tuned;
    d_tuned.resize(std::max<size_t>(d_tuned.size(), d_tuned_count));

    d_samples->read(d_first_tuned, d_tuned_count, d_tuned.data());
    const int64_t first = std::max(d_first_tuned, d_samples->first());
    if (const int64_t count = std::min(end_sample(to), d_samples->end()) - first; count > 0)
        kernels().mix_down(&d_tuned[first - d_first_tuned], count, carrier.inverted,
                           -carrier.cycles_per_symbol / d_sps);
}

void front_end::read(double start, double step, size_t count, symbol* out) const
{
    const double first = start * d_sps - static_cast<double>(d_first_tuned);
    const double last = first + static_cast<double>(count - 1) * step * d_sps;
    const auto reach = static_cast<double>(d_filter->reach());
    if (first >= reach && last + reach + 1 < static_cast<double>(d_tuned_count))
        d_filter->run(d_tuned.data(), first, step * d_sps, count, out);
    else
        std::fill_n(out, count, 0);
}

} // namespace gr::apskshape
