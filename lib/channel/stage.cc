#include "stage.h"
#include "coding/require.h"

namespace gr::apskshape::air
{

double within(const char* name, double value, double low, double high)
{
    require(value >= low && value <= high, name, " is ", value, "; use ", low, " to ", high);
    return value;
}

void check_count(const char* name, size_t count)
{
    constexpr size_t most = 64;
    require(count <= most, "there are ", count, " ", name, "; use at most ", most);
}

double cycles_per_sample(const char* name, double symbol_rates, const waveform& signal,
                         double margin)
{
    const double reach = std::abs(within(name, symbol_rates, -128, 128)) + margin;
    require(reach <= signal.sps / 2 + 1e-9, name, " is ", symbol_rates, ", which does not fit in ",
            signal.sps, " samples a symbol; bring it nearer to 0, or use sps ", 2 * reach,
            " or more");
    return symbol_rates / signal.sps;
}

} // namespace gr::apskshape::air
