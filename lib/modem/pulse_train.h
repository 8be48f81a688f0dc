#pragma once

#include "dsp/pulse_filter.h"
#include <atomic>
#include <map>
#include <optional>

namespace gr::apskshape
{

//! Symbols to root-raised-cosine pulses, with I and Q limited to +-1.
class pulse_train
{
public:
    /*!
     * \param amplitude  rms, for symbols of unit energy
     * \param padding    samples of silence after the last pulse
     */
    pulse_train(double sps, double rolloff, double amplitude, int64_t padding);

    //! Any thread may call it.
    void set_amplitude(double amplitude);

    //! Appends the samples of the first symbols, a few thousand at most. Returns how many it took.
    size_t shape(const symbol* symbols, size_t count, std::vector<symbol>& out);

    //! Appends the last pulses' tails and the padding. Call it until it returns true.
    bool finish(std::vector<symbol>& out);

private:
    size_t memory() const { return 2 * d_filter.reach(); }
    void filter(const symbol* symbols, size_t symbol_count, std::vector<symbol>& samples);

    double d_sps;
    std::atomic<float> d_amplitude = 0;
    int64_t d_padding;
    pulse_filter d_filter;
    //! With a whole number of samples per symbol, the taps for each two of them. Each is then an
    //! ordinary filter at the symbol rate, which is several times as fast as a sum for each sample.
    std::map<size_t, std::vector<tap_pair>> d_pairs;
    //! The filter's memory, then room for the next symbols.
    std::vector<symbol> d_symbols;
    int64_t d_symbols_done = 0, d_samples_done = 0;
    std::optional<int64_t> d_padding_left;
};

} // namespace gr::apskshape
