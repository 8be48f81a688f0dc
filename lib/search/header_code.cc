#include "header_code.h"
#include "coding/aligned_vector.h"
#include "dsp/statistics.h"
#include <tuple>

namespace gr::apskshape
{
namespace
{

//! For up to twice `Half` sums. Each stage's size is a constant, so that it vectorises.
template <size_t Half>
void hadamard(std::vector<symbol>& sums)
{
    auto* const parts = reinterpret_cast<float*>(sums.data());
    for (float* low = parts; low + 2 * Half < parts + 2 * sums.size(); low += 4 * Half)
        for (size_t i = 0; i < 2 * Half; ++i)
            std::tie(low[i], low[i + 2 * Half]) =
                std::pair(low[i] + low[i + 2 * Half], low[i] - low[i + 2 * Half]);
    if constexpr (Half > 1)
        hadamard<Half / 2>(sums);
}

} // namespace

header_code::header_code(int bits, const std::function<std::vector<symbol>(int)>& symbols_of)
    : d_bits(bits), d_zero(symbols_of(0)), d_masks(d_zero.size())
{
    for (int bit = 1; bit < 1 << bits; bit *= 2) {
        const std::vector<symbol> other = symbols_of(bit);
        for (size_t i = 0; i < d_zero.size(); ++i) {
            d_masks[i][0] |= other[i].real() * d_zero[i].real() < 0 ? bit : 0;
            d_masks[i][1] |= other[i].imag() * d_zero[i].imag() < 0 ? bit : 0;
        }
    }
}

header_code::decision header_code::decode(const symbol* received) const
{
    const size_t values = size_t{ 1 } << d_bits;
    std::vector<symbol> sums(values);
    for (size_t i = 0; i < d_zero.size(); ++i) {
        sums[d_masks[i][0]] += received[i] * d_zero[i].real();
        sums[d_masks[i][1]] += received[i] * symbol(0, -d_zero[i].imag());
    }
    hadamard<1 << 11>(sums);
    std::vector<float> strengths(round_up(values, 16));
    std::transform(sums.begin(), sums.end(), strengths.begin(),
                   [](symbol x) { return std::norm(x); });
    const float most = largest_of(strengths.data(), strengths.size());
    const double energy = energy_of(received, d_zero.size()) + 1e-36;
    return { static_cast<int>(std::find(&strengths[0], &strengths[values - 1], most) -
                              &strengths[0]),
             most / (static_cast<double>(d_zero.size()) * energy) };
}

} // namespace gr::apskshape
