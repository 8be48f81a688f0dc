#pragma once

#include "aligned_vector.h"
#include "circulant.h"
#include <cstdint>

namespace gr::apskshape
{

/*!
 * The 8-bit decoder's beliefs and messages in floating point, and in the same unit.
 *
 * Rounding loses under 1% of what the checks say. Where a well-matched code is at its slowest, that
 * is enough to stop it, so a slow frame goes on here.
 */
class fine_layers
{
public:
    fine_layers() = default;
    fine_layers(const std::vector<layer>& layers, size_t groups);

    bool is_empty() const { return d_beliefs.empty(); }

    //! Takes over from these messages and channel LLRs, in rows of `row_span`.
    void start(const std::vector<layer>& layers, const int8_t* messages, const int8_t* channel);
    //! Replaces a group's channel LLRs, in the beliefs and in `stored`.
    void set_channel(size_t group, const int8_t* fresh, int8_t* stored);
    void iterate(const std::vector<layer>& layers);
    //! Writes a group's beliefs in 8 bits, as a row of `belief_row_span`.
    void round(size_t group, int8_t* row) const;

private:
    float* beliefs_of(size_t group);
    void add(const circulant& edge, const float* changes);

    aligned_vector<float> d_beliefs, d_messages, d_scratch;
};

} // namespace gr::apskshape
