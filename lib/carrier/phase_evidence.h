#pragma once

#include "levels.h"
#include <array>

namespace gr::apskshape
{

/*!
 * What a data symbol says about the carrier's phase before decoding. Hard decisions would not do:
 * at the shaped modes' SNR, about half of them are wrong.
 *
 * Its log-likelihood is a Fourier series in the phase, whose terms depend on its radius (Viterbi
 * and Viterbi, 1983). A ring of N points has its terms at multiples of N. The strongest four are
 * kept. A known symbol has one term, of order 1.
 */
struct phase_harmonics {
    static constexpr size_t count = 5, radii = 96;
    //! Entry 0 is the known symbols'.
    using terms = std::array<symbol, count>;

    phase_harmonics(const std::vector<symbol>& points, const std::vector<double>& probabilities,
                    double n0);

    //! The multiples of the phase, rising.
    std::array<int, count> orders = { 1 };
    //! About how many nats one data symbol's term gives for the right phase over a wrong one.
    std::array<double, count> strengths{};
    //! The highest order that is not far weaker than the strongest.
    int finest_order = 1;
    float steps_per_unit;
    std::array<terms, radii> table{};
};

//! The log-likelihood of phase p in a cell is the sum of Re(term exp(-j order p)) over its terms.
struct phase_evidence {
    //! Over this many symbols, an LNB's phase at 300 kbaud walks by 0.1 rad.
    static constexpr size_t cell_symbols = 8;

    //! The harmonics must outlive it.
    phase_evidence(const frame_signal& frame, const levels& level, const phase_harmonics& series);

    const phase_harmonics& harmonics;
    std::vector<phase_harmonics::terms> cells;
};

} // namespace gr::apskshape
