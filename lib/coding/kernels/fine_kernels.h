#pragma once

#include <cstddef>
#include <cstdint>

// The SIMD kernels of `fine_layers`. LLRs are floats in quarter bits, in aligned rows of 360.

namespace gr::apskshape
{

//! A row, rounded up to the widest vector.
constexpr size_t fine_span = 368;

struct fine_kernels {
    //! Updates 360 checks. Each edge's row of beliefs becomes the change in its row of messages.
    void (*update_checks)(size_t degree, float* beliefs, float* messages);

    //! Adds change j to belief (j + start) mod 360.
    void (*add_rotated)(const float* changes, int start, float* beliefs);

    //! Swaps the stored channel LLRs for fresh ones in the beliefs.
    void (*replace_channel)(const int8_t* fresh, int8_t* stored, float* beliefs);

    //! Writes `fine_span` beliefs in 8 bits.
    void (*round)(const float* beliefs, int8_t* out);

    //! The set for the instruction set in use.
    static const fine_kernels& get();
};

} // namespace gr::apskshape
