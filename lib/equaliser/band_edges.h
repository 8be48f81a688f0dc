#pragma once

#include "dsp/fft.h"
#include "dsp/front_end.h"

namespace gr::apskshape
{

/*!
 * The two edges of a signal's spectrum, which carry the same data one symbol rate apart. Their beat
 * gives the symbol clock without any known symbol (Godard, 1978), and their width is the roll-off.
 * Noise, tones and neighbours have no such twin, so they bias neither.
 */
class band_edges
{
public:
    //! A filter of this roll-off passes the edges of any signal.
    static constexpr double wide_rolloff = 0.5;

    //! Takes a frame from a stretch that is tuned already, through that filter.
    band_edges(const front_end& input, double time, size_t symbols);

    //! The time of a header at this N0 has its say too.
    symbol_clock find_clock(double rolloff, double n0) const;

    //! One of the standards' roll-offs, or `expected` unless another fits clearly better.
    double find_rolloff(const symbol_clock& clock, double expected) const;

private:
    //! The bin this far outside the middle of the upper edge, or inside that of the lower.
    symbol upper(int64_t bin) const { return d_spectrum[d_rate_bins / 2 + bin]; }
    symbol lower(int64_t bin) const { return d_spectrum[3 * d_rate_bins / 2 + bin]; }
    aligned_vector<symbol> beats(double rolloff) const;

    double d_time;
    size_t d_symbols;
    int64_t d_rate_bins; //!< in one symbol rate
    aligned_vector<symbol> d_spectrum;
};

} // namespace gr::apskshape
