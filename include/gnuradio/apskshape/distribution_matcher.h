#pragma once

#include <gnuradio/apskshape/api.h>
#include <array>
#include <cstdint>
#include <vector>

namespace gr::apskshape
{

/*!
 * Turns a fixed number of bits into a frame of amplitudes with a chosen distribution, and back. An
 * amplitude is the number that a label's bits at `positions` make, the first most significant.
 *
 * It is an arithmetic decoder, run on the data. It draws from the second of two close distributions
 * while it is behind its schedule, and else from the first, so a frame takes all but a few dozen
 * bits of its entropy, and its energy hardly varies. Where the bits would not fit otherwise, it
 * draws uniformly, so every input comes back. docs/waveform.md specifies it.
 */
class APSKSHAPE_API distribution_matcher
{
public:
    using weight_rows = std::array<std::vector<int>, 2>;

    static constexpr int max_weight = 1 << 20;

    /*!
     * \param weights     for each amplitude. The first row has the lower entropy.
     * \param spare_bits  how far ahead the schedule aims to be at the end
     */
    distribution_matcher(int symbols, int bits, std::vector<int> positions, weight_rows weights,
                         int spare_bits);

    int symbols() const { return d_symbols; }
    int bits() const { return d_bits; }
    const std::vector<int>& positions() const { return d_positions; }
    const weight_rows& weights() const { return d_weights; }
    int spare_bits() const { return d_spare_bits; }

    //! How often it sends each amplitude.
    const std::vector<double>& probabilities() const { return d_probabilities; }
    //! The same for each label, if the other label bits are uniform.
    std::vector<double> label_probabilities(int bits_per_symbol) const;

    //! One bit a byte (the lowest) to one amplitude a byte.
    void match(const uint8_t* bits, uint8_t* amplitudes) const;
    //! Amplitudes that `match` did not make give bits that mean nothing.
    void dematch(const uint8_t* amplitudes, uint8_t* bits) const;

private:
    struct interval {
        uint16_t start, size;
        //! The size, shifted up so far that it is over half of all the slots.
        uint16_t scaled, shift;
    };
    //! Shares a range among the tuples of amplitudes that one step draws.
    struct table {
        table() = default;
        explicit table(const std::vector<uint64_t>& weights);

        std::vector<interval> intervals;
        std::vector<uint8_t> tuple_at;
    };
    class coder;

    int tuple_bits() const { return d_tuple_symbols * static_cast<int>(d_positions.size()); }
    size_t steps() const { return static_cast<size_t>(d_symbols / d_tuple_symbols); }
    void find_probabilities();

    int d_symbols, d_bits, d_spare_bits, d_tuple_symbols = 1;
    std::vector<int> d_positions;
    weight_rows d_weights;
    std::array<table, 3> d_tables; //!< of the two rows, and the uniform one
    std::vector<double> d_probabilities;
};

} // namespace gr::apskshape
