#pragma once

#include "dsp/fft.h"
#include "symbol_clock.h"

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
    //! Takes a frame from a stretch that is tuned already.
    void load(front_end& input, const frame_header& header, size_t symbols);

    /*!
     * The header has its say too.
     * \param period  if earlier frames have shown it
     */
    symbol_clock find_clock(double rolloff, std::optional<double> period) const;

    //! One of the standards' roll-offs, or `expected` unless another fits clearly better.
    double find_rolloff(const symbol_clock& clock, double expected) const;

private:
    //! The bin this far outside the middle of the upper edge, or inside that of the lower.
    symbol upper(int64_t bin) const { return d_spectrum[d_rate_bins / 2 + bin]; }
    symbol lower(int64_t bin) const { return d_spectrum[3 * d_rate_bins / 2 + bin]; }
    std::vector<symbol> beats(double rolloff) const;

    frame_header d_header{};
    size_t d_symbols = 0;
    int64_t d_rate_bins = 0; //!< in one symbol rate
    aligned_vector<symbol> d_items, d_spectrum;
};

} // namespace gr::apskshape
