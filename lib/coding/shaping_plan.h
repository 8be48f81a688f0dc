#pragma once

#include "aligned_vector.h"
#include <gnuradio/apskshape/shaping_code.h>

namespace gr::apskshape
{

/*!
 * The sums that a shaping code's MAP decoder takes, and the room for them.
 *
 * A message followed by its codeword is one word of k + n bits, so both outputs are the same
 * marginal. For a large code, the message and the codeword are each cut in two parts, and the
 * words that agree in a part share their sums over it.
 *
 * Values live in numbered slots. Slot b has the LLR of the word's bit b, counted from the last.
 */
struct shaping_plan {
    //! A slot holds this many vectors of blocks, which share the walk over the lists.
    static constexpr size_t vectors = 4;
    //! Those of a word that is split.
    static constexpr size_t parts = 4;

    //! Sum i adds the slots listed from `starts[i]` to `starts[i + 1]` in `terms`.
    struct sums {
        size_t size() const { return starts.size() - 1; }

        std::vector<uint32_t> terms, starts = { 0 };
        //! Where sum 0 goes, if they are stored.
        uint32_t first_slot = 0;
    };

    struct output {
        //! The probability of each value of each part.
        sums part_weights;
        //! For each plane, the probabilities of a 0 and of a 1.
        sums bit_weights;
    };

    explicit shaping_plan(const shaping_code& code);

    bool is_split() const { return part_costs.size() > 0; }
    //! The slots from here on hold the parts' weights.
    size_t first_weight_slot() const { return message.part_weights.first_slot; }

    size_t n, k;
    //! A cost is the sum of the LLRs of the ones. The words' costs then become their weights.
    sums part_costs, word_costs;
    output message, codeword;
    aligned_vector<std::byte> slots;
};

} // namespace gr::apskshape
