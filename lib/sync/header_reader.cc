#include "header_reader.h"
#include "framing/physical_layer.h"
#include "known_symbols.h"
#include <algorithm>
#include <array>
#include <numeric>
#include <tuple>

namespace gr::apskshape
{
namespace
{

using physical::extended_header_symbols;
using physical::header_symbols;
using physical::sof_symbols;
using readings = std::array<symbol, extended_header_symbols>;

constexpr double time_margin = 3;
constexpr double carrier_step = 0.004; // under half the header's resolution
constexpr int carrier_steps = 15;
//! The share of the energy that the header must explain: Es/N0 of about -2 dB.
constexpr double least_share = 0.4, least_tail_share = 0.3;

struct decision {
    int value = 0;
    float strength = 0;
};

/*!
 * Maximum-likelihood decoding of the PLS code by Hadamard transform. `soft` is relative to the word
 * for value 0, and `reference` is the sum over the known symbols before it.
 */
decision decode_pls(const symbol* soft, symbol reference)
{
    decision best;
    for (int last_bit = 0; last_bit < 2; ++last_bit) {
        std::array<symbol, 32> sums;
        for (size_t i = 0; i < sums.size(); ++i)
            sums[i] = soft[2 * i] + (last_bit ? -soft[2 * i + 1] : soft[2 * i + 1]);
        for (size_t half = 1; half < sums.size(); half *= 2)
            for (size_t i = 0; i < sums.size(); i = (i + half + 1) & ~half)
                std::tie(sums[i], sums[i + half]) =
                    std::pair(sums[i] + sums[i + half], sums[i] - sums[i + half]);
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

readings take(front_end& input, const header_guess& guess)
{
    readings y;
    input.tune(guess.time - time_margin, end_of_header(guess), guess.carrier);
    input.read(guess.time, 1, y.size(), y.data());
    return y;
}

//! The readings with the known symbols and a further carrier taken out.
readings strip(readings y, const std::vector<symbol>& known, double cycles_per_symbol)
{
    for (size_t i = 0; i < known.size(); ++i)
        y[i] *= std::conj(known[i]);
    rotate(y.data(), known.size(), -cycles_per_symbol);
    return y;
}

symbol sum_of(const readings& y, size_t count)
{
    return std::accumulate(y.begin(), y.begin() + count, symbol());
}

//! A Newton step to the peak of the periodogram, from within its main lobe.
double carrier_error(const readings& y, const std::vector<symbol>& known)
{
    const readings tone = strip(y, known, 0);
    const auto count = static_cast<double>(known.size());
    std::complex<double> moment = 0;
    for (size_t i = 0; i < known.size(); ++i)
        moment += (static_cast<double>(i) - (count - 1) / 2) * std::complex<double>(tone[i]);
    const std::complex<double> sum = sum_of(tone, known.size());
    const double slope = (moment * std::conj(sum)).imag() / (std::norm(sum) + 1e-37);
    return std::clamp(slope * 12 / (count * count - 1) / (2 * M_PI), -carrier_step, carrier_step);
}

void refine(front_end& input, header_guess& guess, const std::vector<symbol>& known)
{
    take(input, guess);
    guess.time = refine_time(input, guess.time, known.data(), known.size());
    for (int pass = 0; pass < 2; ++pass)
        guess.carrier.cycles_per_symbol += carrier_error(take(input, guess), known);
}

} // namespace

double end_of_header(const header_guess& guess)
{
    return guess.time + extended_header_symbols + time_margin;
}

std::optional<frame_header> read_header(front_end& input, const header_guess& first_guess)
{
    static const auto standard = physical::header({});
    static const auto extended = physical::header({ mode_family::own, 0 });

    header_guess guess = first_guess;
    readings y = take(input, guess);
    float energy = 0;
    for (size_t i = 0; i < header_symbols; ++i)
        energy += std::norm(y[i]);
    decision best;
    for (int step = -carrier_steps; step <= carrier_steps; ++step) {
        const readings soft = strip(y, standard, step * carrier_step);
        const decision found = decode_pls(&soft[sof_symbols], sum_of(soft, sof_symbols));
        if (found.strength > best.strength) {
            best = found;
            guess.carrier.cycles_per_symbol =
                first_guess.carrier.cycles_per_symbol + step * carrier_step;
        }
    }
    if (best.strength <= least_share * header_symbols * energy)
        return std::nullopt;

    air_id id = { mode_family::dvbs2, best.value };
    auto known = physical::header(id);
    refine(input, guess, known);
    if (id.number == physical::extension_pls) {
        const readings soft = strip(take(input, guess), extended, 0);
        id = { mode_family::own,
               decode_pls(&soft[header_symbols], sum_of(soft, header_symbols)).value };
        known = physical::header(id);
        refine(input, guess, known);
    }
    y = take(input, guess);
    // The last 64 symbols must pass alone, or else the first 90 could carry a wrong extension.
    const size_t tail = known.size() - physical::pls_symbols;
    if (fit_known(&y[tail], &known[tail], physical::pls_symbols).n0() > 1 / least_tail_share - 1)
        return std::nullopt;
    return frame_header{ guess.time, guess.carrier, id,
                         fit_known(y.data(), known.data(), known.size()).n0() };
}

} // namespace gr::apskshape
