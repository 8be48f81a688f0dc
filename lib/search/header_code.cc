#include "header_code.h"
#include "dsp/statistics.h"

namespace gr::apskshape
{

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
    std::vector<symbol> sums(size_t{ 1 } << d_bits), next(sums.size());
    for (size_t i = 0; i < d_zero.size(); ++i) {
        sums[d_masks[i][0]] += received[i] * d_zero[i].real();
        sums[d_masks[i][1]] += received[i] * symbol(0, -d_zero[i].imag());
    }
    // Every stage is the same in this form of the transform, so they all vectorise.
    for (int stage = 0; stage < d_bits; ++stage, sums.swap(next)) {
        for (size_t i = 0, half = sums.size() / 2; i < half; ++i) {
            next[i] = sums[2 * i] + sums[2 * i + 1];
            next[i + half] = sums[2 * i] - sums[2 * i + 1];
        }
    }
    const auto best = std::max_element(sums.begin(), sums.end(), is_weaker);
    const double energy = energy_of(received, d_zero.size()) + 1e-36;
    return { static_cast<int>(best - sums.begin()),
             std::norm(*best) / (static_cast<double>(d_zero.size()) * energy) };
}

} // namespace gr::apskshape
