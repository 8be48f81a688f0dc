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
    static constexpr double span = 2016;

    band(double sps, double rolloff);

    //! Takes the block that starts at this time. Returns false if it holds zeros alone.
    bool load(const sample_buffer& samples, double time);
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

    //! Chooses a channel, and returns its true centre, which is on a bin.
    double select(double centre);
    //! The channel after the matched filter.
    const aligned_vector<symbol>& matched();
    //! The channel before it. Its times are the block's own.
    const sample_buffer& unfiltered();

    //! The input's time for a time in the block, both in symbols.
    double input_time(double block_time) const;

private:
    struct sizes {
        size_t input, output;
    };

    band(double sps, double rolloff, sizes size);
    static sizes choose_sizes(double sps);
    //! Turns the loud parts of the block down. Returns whether there were any.
    bool level_impulses();
    void to_time(bool matched);
    double contrast(double centre) const;
    double mean_power(double from, double to) const;

    double d_sps, d_bins_per_rate;
    fft d_forward, d_inverse;
    int64_t d_first_sample = 0, d_half_width;
    std::vector<float> d_pulse; //!< the matched filter's response, from bin -d_half_width
    aligned_vector<symbol> d_block, d_spectrum, d_levelled, d_channel, d_weighted, d_output;
    std::vector<float> d_powers;
    std::vector<double> d_cumulative; //!< of the power, over runs of bins
    sample_buffer d_unfiltered;
    bool d_has_unfiltered = false;
};

} // namespace gr::apskshape
