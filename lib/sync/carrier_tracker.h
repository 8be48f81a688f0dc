#pragma once

#include "framing/physical_layer.h"
#include "soft_decisions.h"

namespace gr::apskshape
{

/*!
 * Finds one frame's remaining frequency, phase and gain, and removes them.
 *
 * Pilots fix the frequency only modulo 1/1476 cycle a symbol, and a header's estimate can miss by
 * more than that, so the data's likelihood picks among the aliases. The phase is then the most
 * probable random walk, given the pilots and soft decisions on the data.
 */
class carrier_tracker
{
public:
    struct result {
        double cycles_per_symbol;
        double n0;
    };

    carrier_tracker(constellation points, physical::frame_format format);

    const physical::frame_format& format() const { return d_format; }

    //! \param header_n0  says how well the header has fixed the frequency
    result correct(symbol* frame, double header_n0);

private:
    //! A run of symbols that shares one phase.
    struct piece {
        physical::span place;
        bool known;
        double phase = 0;
        //! Its measurement of the phase, and the inverse of that one's variance.
        double measured = 0, weight = 0;
    };

    double normalise(symbol* frame) const;
    const soft_decisions& decisions_at(double n0);
    std::vector<std::pair<double, double>> frequency_candidates(double n0, double header_n0) const;
    double find_frequency(const symbol* frame, double n0, double header_n0);
    double follow_pilots(double cycles_per_symbol, double n0);
    void measure_data(const symbol* frame, double n0);
    void smooth(double walk_variance);

    constellation d_points;
    physical::frame_format d_format;
    std::vector<piece> d_pieces;
    std::vector<symbol> d_pilot_gains, d_trial;
    std::map<long, soft_decisions> d_decisions;
};

} // namespace gr::apskshape
