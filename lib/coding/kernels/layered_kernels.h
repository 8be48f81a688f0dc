#pragma once

#include <cstddef>
#include <cstdint>

// The SIMD kernels of the 8-bit layered LDPC decoder. They work on rows of 360 lanes, one for each
// bit of a group or each check of a layer.

namespace gr::apskshape
{

constexpr int row_lanes = 360;
//! Kernels read and write this much of a row: six of the widest vectors.
constexpr int row_span = 384;
//! A row of beliefs repeats its start after lane 359, so a rotated read never splits a vector.
//! Its span is an odd number of cache lines, so that rows spread over the cache's sets.
constexpr int belief_row_span = 448;

//! A row of beliefs seen from `start`: lane j is row[(start + j) mod 360].
struct rotated_row {
    const int8_t* row;
    int start;
};

struct layered_kernels {
    /*!
     * Updates 360 checks of one degree. Edge e reads beliefs[e], replaces its row of messages
     * (row_span apart), and writes its new beliefs, as it saw them rotated, to updated[e].
     */
    void (*update_checks)(int degree, const rotated_row* beliefs, int8_t* messages,
                          int8_t* const* updated);

    //! The same, with a cheaper rule that is nearly as good.
    decltype(update_checks) update_checks_quickly;

    //! Swaps one stored message row for `fresh`, limited to `limit`, in the beliefs.
    void (*replace_message)(rotated_row beliefs, const int8_t* fresh, int limit, int8_t* stored,
                            int8_t* updated);

    //! Beliefs less a row of messages.
    void (*subtract)(rotated_row beliefs, const int8_t* messages, int8_t* out);

    //! Whether all 360 checks hold, with no belief undecided.
    bool (*checks_hold)(int degree, const rotated_row* beliefs);

    //! Nats to 8-bit LLRs; NaN becomes 0.
    void (*quantise)(const float* nats, size_t count, int8_t* out);

    //! Puts parity LLRs in grouped order. It reads up to 15 items past the last.
    void (*group_parity)(const int8_t* parity, int groups, int8_t* out);

    //! Writes exactly 360 hard decisions.
    void (*decide)(rotated_row beliefs, uint8_t* bits);

    //! The sum of the magnitudes of what `subtract` would give.
    uint32_t (*sum_sizes)(rotated_row beliefs, const int8_t* messages);

    //! The set for the instruction set in use.
    static const layered_kernels& get();
};

} // namespace gr::apskshape
