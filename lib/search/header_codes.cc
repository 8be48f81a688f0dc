#include "header_codes.h"
#include "dsp/statistics.h"
#include "framing/physical_layer.h"
#include <algorithm>
#include <functional>
#include <tuple>

namespace gr::apskshape
{
namespace
{

//! The fast Hadamard transform: the correlations with every linear function of the index's bits.
//! With `Ways`, that many transforms are interleaved, and vectorise.
template <size_t Ways = 1, class T, size_t Size>
void hadamard(std::array<T, Size>& sums)
{
    for (size_t half = Ways; half < Size; half *= 2)
        for (size_t start = 0; start < Size; start += 2 * half)
            for (size_t i = start; i < start + half; ++i)
                std::tie(sums[i], sums[i + half]) =
                    std::pair(sums[i] + sums[i + half], sums[i] - sums[i + half]);
}

} // namespace

decision decode_pls(const symbol* soft, symbol reference)
{
    decision best;
    for (int last_bit = 0; last_bit < 2; ++last_bit) {
        std::array<symbol, 32> sums;
        for (size_t i = 0; i < sums.size(); ++i)
            sums[i] = soft[2 * i] + (last_bit ? -soft[2 * i + 1] : soft[2 * i + 1]);
        hadamard(sums);
        for (int row = 0; row < 32; ++row) {
            const bool negated = (sums[row] * std::conj(reference)).real() < 0;
            const float strength =
                std::norm(negated ? reference - sums[row] : reference + sums[row]);
            if (strength <= best.strength)
                continue;
            best = { (negated ? 2 : 0) | last_bit, strength };
            for (int bit = 0; bit < 5; ++bit)
                best.value |= ((row >> bit) & 1) << (6 - bit);
        }
    }
    return best;
}

// The code is linear, so S2X's half of it is S2's half times the symbols of its first value.
decision decode_any_pls(const symbol* soft, symbol reference)
{
    static const auto s2 = physical::header({}),
                      s2x = physical::header({ mode_family::dvbs2, pls::first_s2x });
    static const auto between = [] {
        std::array<symbol, physical::pls_symbols> turns;
        for (size_t i = 0; i < turns.size(); ++i)
            turns[i] = s2[physical::sof_symbols + i] * std::conj(s2x[physical::sof_symbols + i]);
        return turns;
    }();
    std::array<symbol, physical::pls_symbols> turned;
    std::transform(between.begin(), between.end(), soft, turned.begin(), std::multiplies());
    const decision old = decode_pls(soft, reference),
                   extended = decode_pls(turned.data(), reference);
    return old.strength >= extended.strength
               ? old
               : decision{ pls::first_s2x + extended.value, extended.strength };
}

decision decode_word(const symbol* soft, symbol reference)
{
    constexpr size_t lows = 128, highs = (1 << physical::word_bits) / lows;
    const auto& masks = physical::word_masks();
    static const auto signs = [&] {
        std::array<std::array<float, highs>, lows> all{};
        for (size_t i = 0; i < all.size(); ++i)
            for (size_t high = 0; high < highs; ++high)
                all[i][high] = __builtin_parity(masks[i] & high * lows) != 0 ? -1 : 1;
        return all;
    }();
    std::array<float, lows * highs> real{}, imag{};
    for (size_t i = 0; i < 2 * physical::word_symbols; ++i) {
        // The bit's share of the correlation. A symbol's first bit is on I, and its second on Q.
        const symbol part = soft[i / 2] * symbol(0.5F, i % 2 == 0 ? 0.5F : -0.5F);
        for (size_t high = 0, row = masks[i] % lows * highs; high < highs; ++high) {
            real[row + high] = part.real() * signs[i][high];
            imag[row + high] = part.imag() * signs[i][high];
        }
    }
    hadamard<highs>(real);
    hadamard<highs>(imag);
    std::array<float, lows * highs>& strengths = real;
    for (size_t i = 0; i < strengths.size(); ++i)
        strengths[i] = std::norm(reference + symbol(real[i], imag[i]));
    const float most = largest_of(strengths.data(), strengths.size());
    const auto best = static_cast<size_t>(std::find(strengths.begin(), strengths.end() - 1, most) -
                                          strengths.begin());
    return { static_cast<int>(best % highs * lows + best / highs), most };
}

} // namespace gr::apskshape
