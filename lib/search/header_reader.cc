#include "header_reader.h"
#include "framing/physical_layer.h"
#include "header_code.h"
#include "dsp/statistics.h"
#include <algorithm>

namespace gr::apskshape
{
namespace
{

using physical::header_symbols;
using readings = std::array<symbol, physical::longest_header>;

constexpr double carrier_step = 0.004; // under half the resolution of 96 symbols

// The shares of the energy that a header must explain. Over n symbols, one try on noise reaches a
// share s with probability (1 - s)^(n - 1).
struct least_shares {
    double sure, tentative;
};
constexpr least_shares for_standard = { 0.36, 0.27 }; // Es/N0 -2.5 and -4.3 dB
constexpr least_shares for_longer = { 0.24, 0.17 };   // -5 and -7 dB

//! For a header like another, where that one foretells it.
least_shares for_expected(const frame_header& like, size_t symbols)
{
    const auto count = static_cast<double>(symbols);
    return { (like.tentative ? 22 : 16) / count, (like.tentative ? 22 : 11) / count };
}

//! One try at a header. It moves its guess towards what it reads.
class attempt
{
public:
    attempt(front_end& input, const header_guess& guess) : d_input(input), d_guess(guess)
    {
        d_weights.fill(1);
        take();
        // An impulse must not outweigh the header, so the stronger it is, the less it counts.
        std::array<float, physical::longest_header> powers{};
        std::transform(d_y.begin(), d_y.end(), powers.begin(),
                       [](symbol y) { return std::norm(y); });
        const float limit = 8 * median_of(powers) + 1e-36F;
        for (size_t i = 0; i < d_y.size(); ++i)
            d_y[i] *= d_weights[i] =
                limit /
                std::max(limit, std::norm(d_y[i]) * std::max(1.0F, std::norm(d_y[i]) / limit));
    }

    //! `like` is the header that it should resemble, if any.
    std::optional<frame_header> read(const frame_header* like)
    {
        const bool spread = d_guess.pilots != pilot_layout::blocks;
        frame_header header;
        const auto known = spread ? read_spread(like, header) : read_standard(like, header);
        if (known.empty())
            return std::nullopt;
        refine(known);
        static_cast<header_guess&>(header) = d_guess;
        const known_fit whole(d_y.data(), known.data(), known.size());
        header.n0 = whole.n0();

        const bool expected = like && like->id == header.id && like->is_newer == header.is_newer;
        const least_shares least = expected ? for_expected(*like, known.size())
                                   : known.size() > header_symbols ? for_longer
                                                                   : for_standard;
        header.tentative = whole.share() < least.sure;
        // A true start must not carry a false word.
        const bool has_word = expected || (fit_word(known).gain * std::conj(whole.gain)).real() >
                                              0.5F * std::norm(whole.gain);
        if (whole.share() < least.tentative || !has_word)
            return std::nullopt;
        return header;
    }

private:
    //! Of the symbols that name the mode.
    known_fit fit_word(const std::vector<symbol>& known) const
    {
        const size_t start = known.size() - physical::pls_symbols;
        return known_fit(&d_y[start], &known[start], physical::pls_symbols);
    }

    readings read_at(double time) const
    {
        readings y;
        d_input.read(time, 1, y.size(), y.data());
        for (size_t i = 0; i < y.size(); ++i)
            y[i] *= d_weights[i];
        return y;
    }

    void take()
    {
        d_input.tune(d_guess.time - header_lead, d_guess.time + header_reach, d_guess.carrier);
        d_y = read_at(d_guess.time);
    }

    //! The readings with a further carrier taken out.
    readings turned(double cycles_per_symbol) const
    {
        readings y = d_y;
        kernels().rotate(y.data(), y.size(), -cycles_per_symbol, 1);
        return y;
    }

    void turn(double cycles_per_symbol)
    {
        d_guess.carrier.cycles_per_symbol += cycles_per_symbol;
        d_y = turned(cycles_per_symbol);
    }

    //! Moves the carrier to the best of its steps.
    header_code::decision scan_carrier(int steps, const header_code& code)
    {
        header_code::decision best;
        int best_step = 0;
        for (int step = -steps; step <= steps; ++step) {
            if (const auto found = code.decode(turned(step * carrier_step).data());
                found.share > best.share) {
                best = found;
                best_step = step;
            }
        }
        turn(best_step * carrier_step);
        return best;
    }

    //! Each fills in what the header says and returns its symbols, or none if there is no header.
    std::vector<symbol> read_standard(const frame_header* like, frame_header& header)
    {
        static const header_code pls(
            8, [](int number) { return physical::header({ mode_family::dvbs2, number }); });
        static const header_code extended(
            7, [](int number) { return physical::header({ mode_family::own, number }); });
        const auto [value, share] = scan_carrier(like ? 1 : 15, pls);
        if (share < (like ? 0.4 : 0.85) * for_standard.tentative)
            return {};
        header.id = { mode_family::dvbs2, value };
        if (value == physical::extension_pls) {
            refine(physical::header(header.id));
            header.id = { mode_family::own, extended.decode(d_y.data()).value };
        }
        return physical::header(header.id);
    }

    std::vector<symbol> read_spread(const frame_header* like, frame_header& header)
    {
        static const auto blank = physical::spread_header(0);
        static const std::vector<symbol> chirps(&blank[0], &blank[2 * physical::chirp_symbols]);
        static const header_code start(0, [](int) { return chirps; });
        static const header_code whole(physical::word_bits, physical::spread_header);
        if (scan_carrier(like ? 0 : 3, start).share < (like ? 0.3 : 0.7) * for_longer.tentative)
            return {};
        refine(chirps);
        // No other word can explain much of what one explains mostly, and that is quicker to see.
        int word = like ? physical::word_of(like->id, like->pilots) : 0;
        if (fit_word(physical::spread_header(word)).share() < 0.6)
            word = whole.decode(d_y.data()).value;
        header.id = { mode_family::own, word % (1 << physical::word_number_bits) };
        const int version = word >> physical::word_number_bits;
        const bool is_lean = version == physical::version_of(header.id, pilot_layout::lean);
        d_guess.pilots = is_lean ? pilot_layout::lean : pilot_layout::spread;
        header.is_newer = version > physical::version_of(header.id, d_guess.pilots);
        return physical::spread_header(word);
    }

    /*!
     * How far the time or the carrier is from its best, up to about 1 / sqrt(curvature). At high
     * SNR that minimises the residual, which unknown neighbours do not bias as they would a
     * correlation peak. At low SNR it leans to that peak, which is then less noisy.
     *
     * \param moved      gives the readings after a move
     * \param curvature  the share of the signal that a small error loses, over its square
     */
    template <class Move>
    double error(const std::vector<symbol>& known, Move moved, double curvature) const
    {
        const known_fit fit(d_y.data(), known.data(), known.size());
        const auto cost = [&](const readings& y) {
            return energy_of(y.data(), known.size()) * fit.share() /
                       static_cast<double>(known.size()) -
                   std::norm(known_fit(y.data(), known.data(), known.size()).gain);
        };
        const double reach = 0.23 / std::sqrt(curvature);
        const double slope = (cost(moved(-reach)) - cost(moved(reach))) / (2 * reach);
        return std::clamp(slope / (2 * curvature * std::norm(fit.gain) + 1e-37), -2 * reach,
                          2 * reach);
    }

    void refine(const std::vector<symbol>& known)
    {
        const auto refine_carrier = [&] {
            const double curvature = slope_energy * std::pow(known.size(), 2);
            turn(error(known, [&](double by) { return turned(by); }, curvature));
        };
        refine_carrier();
        take();
        for (int pass = 0; pass < 3; ++pass) {
            const double step =
                error(known, [&](double by) { return read_at(d_guess.time + by); }, slope_energy);
            d_y = read_at(d_guess.time += step);
            if (std::abs(step) < 0.04)
                break;
        }
        refine_carrier();
    }

    front_end& d_input;
    header_guess d_guess;
    std::array<float, physical::longest_header> d_weights{};
    readings d_y;
};

//! The time within `reach` at which these symbols correlate best.
double strongest_path(front_end& input, const header_guess& guess, double reach,
                      const std::vector<symbol>& known)
{
    const auto lags = static_cast<size_t>(4 * std::ceil(reach) + 1);
    const double start = guess.time - std::ceil(reach);
    std::vector<symbol> y(lags + 2 * known.size()), sums(lags);
    input.tune(start, start + static_cast<double>(y.size()) / 2, guess.carrier);
    input.read(start, 0.5, y.size(), y.data());
    for (symbol& each : y) // phases alone, against impulses
        each *= 1 / std::sqrt(std::norm(each) + 1e-36F);
    for (size_t i = 0; i < known.size(); ++i)
        for (size_t lag = 0; lag < lags; ++lag)
            sums[lag] += y[2 * i + lag] * std::conj(known[i]);
    const auto best = std::max_element(sums.begin(), sums.end(), is_weaker);
    return start + static_cast<double>(best - sums.begin()) / 2;
}

} // namespace

std::optional<frame_header> read_header(front_end& input, const header_guess& guess)
{
    return attempt(input, guess).read(nullptr);
}

std::optional<frame_header> read_next_header(front_end& input, const frame_header& last,
                                             double time, double reach)
{
    header_guess guess = { time, last.carrier, last.pilots };
    guess.time = strongest_path(input, guess, reach, physical::header(last.id, last.pilots));
    if (auto header = attempt(input, guess).read(&last))
        return header;
    guess.time = time; // it may be another mode's, which correlates less
    return attempt(input, guess).read(&last);
}

} // namespace gr::apskshape
