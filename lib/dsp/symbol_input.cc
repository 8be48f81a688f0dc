#include "symbol_input.h"
#include "coding/require.h"
#include <algorithm>
#include <utility>

namespace gr::apskshape
{

double working_sps(double input_sps)
{
    require(input_sps == 1 || !(input_sps < min_sps), "sps is ", input_sps,
            "; use 1.2 to 256 samples per symbol, or just 1 for symbols whose timing is recovered");
    return input_sps == 1 ? 2 : input_sps;
}

void symbol_input::restart()
{
    d_symbols.assign(d_filter.reach(), 0);
    d_provisional = 0;
}

//! Returns how many symbols had all their neighbours, and were shaped.
size_t symbol_input::shape(sample_buffer& out) const
{
    const size_t count =
        d_symbols.size() - std::min<size_t>(d_symbols.size(), 2 * d_filter.reach());
    std::vector<symbol> samples(2 * count);
    d_filter.run(d_symbols.data(), static_cast<double>(d_filter.reach()), 0.5, samples.size(),
                 samples.data());
    out.append({ samples.data(), samples.size() });
    return count;
}

void symbol_input::append(sample_span symbols, sample_buffer& out)
{
    out.take_back(std::exchange(d_provisional, 0));
    d_symbols.resize(d_symbols.size() + symbols.count);
    to_floats(symbols, d_symbols.data() + d_symbols.size() - symbols.count);
    d_symbols.erase(d_symbols.begin(), d_symbols.begin() + static_cast<ptrdiff_t>(shape(out)));
}

void symbol_input::flush(sample_buffer& out)
{
    if (d_provisional > 0)
        return;
    const size_t held = d_symbols.size();
    d_symbols.resize(held + d_filter.reach());
    d_provisional = 2 * shape(out);
    d_symbols.resize(held);
}

} // namespace gr::apskshape
