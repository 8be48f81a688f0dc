#pragma once

#include <gnuradio/apskshape/constellation.h>
#include <algorithm>

namespace gr::apskshape
{

/*!
 * What a data symbol says about the carrier phase before decoding, tabulated over the plane. Hard
 * decisions would not do: at the shaped modes' SNR, about half of them are wrong.
 */
class soft_decisions
{
public:
    struct entry {
        //! Less its mean at that radius. That part says nothing of the phase, and rounding it to
        //! cells would drown what the rest says.
        float log_likelihood;
        //! Its derivative by the carrier phase.
        float phase_score;
    };

    //! Below this N0 the table's cells would be too coarse, and the decisions are hard anyway.
    static constexpr double least_n0 = 0.01;

    soft_decisions(const constellation& points, double n0);

    //! Beyond the table, or for NaN, it gives an edge's entry.
    const entry& at(symbol y) const { return d_entries[cell(y.imag()) * side + cell(y.real())]; }

    //! A symbol's mean Fisher information on the phase, in 1/rad^2.
    double phase_information() const { return d_information; }

private:
    static constexpr int side = 128;

    int cell(float x) const
    {
        const float place = x * d_cells_per_unit + side / 2.0F;
        return static_cast<int>(std::min(side - 1.0F, std::max(0.0F, place)));
    }

    float d_cells_per_unit;
    double d_information = 0;
    std::vector<entry> d_entries;
};

} // namespace gr::apskshape
