#pragma once

#include "dsp/fft.h"
#include "dsp/sample_buffer.h"

namespace gr::apskshape
{

/*!
 * A block of the input, seen as channels one signal wide. Frequencies are in symbol rates from the
 * centre. A channel comes out at two samples per symbol, without tones or strong neighbours.
 */
class band
{
public:
    //! The spacing of the channels that `occupied` tries.
    static constexpr double channel_step = 0.25;
    //! A block is at least this many symbols long.
    static constexpr double span = 2048;

    band(double sps, double rolloff);

    //! Takes the block that starts at this time.
    void load(const sample_buffer& samples, double time);
    //! The sample after the last that a block from this time takes.
    int64_t end_sample(double time) const;

    //! Whether the spectrum has a plateau here, with an edge where a signal's would be.
    bool is_occupied(double centre) const;
    std::vector<double> occupied() const;
    //! Whether it is occupied by a signal that may be hardly stronger than its noise or its echoes.
    bool is_hard(double centre) const;

    //! Whether there is clearly no plateau here, not even a weak signal's.
    bool is_flat(double centre) const;
    //! The power in the weaker half of a channel.
    double plateau(double centre) const;
    //! Of the whole block, but for impulses.
    double power() const { return d_cumulative.back(); }

    struct channel {
        double centre;                  //!< the true one, which is on a bin
        sample_buffer samples;          //!< their times are the block's own
        aligned_vector<symbol> matched; //!< the same after the matched filter
    };

    channel select(double centre) const;

    //! The input's time for a time in the block, both in symbols.
    double input_time(double block_time) const;

private:
    double contrast(double centre) const;
    double mean_power(double from, double to) const;

    double d_sps, d_bins_per_rate;
    int64_t d_first_sample = 0;
    std::vector<float> d_pulse; //!< the matched filter's response, at a channel's bins
    aligned_vector<symbol> d_block, d_spectrum;
    std::vector<double> d_cumulative; //!< of the power, over runs of bins
};

} // namespace gr::apskshape
