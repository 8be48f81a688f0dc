#pragma once

#include "aligned_vector.h"
#include "fine_layers.h"
#include "kernels/layered_kernels.h"
#include <gnuradio/apskshape/light_codewords.h>
#include <array>

namespace gr::apskshape
{

/*!
 * Layered sum-product decoding (Hocevar, 2004) in 8 bits, along the 360 lanes of the circulants.
 *
 * A group's beliefs stay in the rotation of the layer that wrote them last. Each layer reads them
 * rotated and writes them straight to a spare row, so there is no gather and no copy.
 *
 * With shortcuts, a slow frame goes on in `fine_layers`.
 *
 * LLRs are in grouped order, and their arrays need `slack` items after the n-th.
 */
class layered_decoder
{
public:
    using llr = int8_t;
    static constexpr size_t slack = row_span - row_lanes;

    static bool supports(const ldpc_code& code);

    layered_decoder(const ldpc_code& code, bool shortcuts);

    // The rows point into this decoder's own storage, which a move takes along and a copy would
    // not.
    layered_decoder(const layered_decoder&) = delete;
    layered_decoder& operator=(const layered_decoder&) = delete;
    layered_decoder(layered_decoder&&) = default;
    layered_decoder& operator=(layered_decoder&&) = default;

    //! Forgets the last frame.
    void reset();
    //! Replaces the channel's LLRs, and keeps the checks' messages.
    void set_channel(const llr* channel);
    //! One iteration, or less if every check holds before its end. Returns whether they do.
    bool iterate();

    //! Whether this frame has gone on in floating point.
    bool is_fine() const { return d_is_fine; }

    //! The mean size of the extrinsic LLRs, in nats.
    double confidence() const;
    void extrinsic(llr* out) const;
    void posterior(llr* out) const;
    void decide(uint8_t* information) const;

private:
    //! Lane j holds the belief of bit (j + first_bit) mod 360.
    struct belief_row {
        int8_t read(int bit) const;
        void write(int bit, int8_t belief) const;
        rotated_row view(int start) const;

        int8_t* lanes;
        int first_bit;
    };

    class absent_edge;

    rotated_row view(int group, int start) const;
    void adopt(int group, int start, int8_t*& spare);
    void update(const layer& edges, int8_t* messages, const layered_kernels& kernels);
    bool is_slow() const;
    bool iterate_coarsely(const layered_kernels& kernels);
    bool iterate_finely(const layered_kernels& kernels);
    bool holds(const layer& edges, const layered_kernels& kernels) const;
    bool all_hold(const layered_kernels& kernels);
    void try_neighbours(const light_codeword& word, const layered_kernels& kernels);

    int d_information_groups;
    bool d_shortcuts, d_is_fine = false;
    int d_quick_iterations = 0, d_iterations = 0;
    //! The messages from here on are an earlier frame's. Clearing them as they are met spares the
    //! cache a pass.
    size_t d_fresh_bytes = 0;
    size_t d_failing_layer = 0; //!< where the last search for one ended
    std::vector<light_codeword> d_light_codewords;
    std::vector<layer> d_layers;
    aligned_vector<int8_t> d_rows, d_messages, d_channel, d_saved_messages;
    std::vector<belief_row> d_beliefs;
    fine_layers d_fine;
    std::array<int8_t*, ldpc_code::max_degree> d_spare_rows{};
    // What the layer being updated reads and writes.
    std::array<rotated_row, ldpc_code::max_degree> d_views{};
    std::array<int8_t*, ldpc_code::max_degree> d_updated{};
};

} // namespace gr::apskshape
