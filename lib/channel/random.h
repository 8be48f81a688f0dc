#pragma once

#include "stage.h"

namespace gr::apskshape::air
{

//! Each use has its own numbers, so that adding one impairment changes no other. Only ever append.
enum class use : uint8_t { noise, echoes, phase_walk, phase_mask, impulses, neighbour };

//! Steele, Lea and Flood's SplitMix64, as docs/channel.md specifies. The sequence must not change.
class generator
{
public:
    generator(const context& link, use purpose, uint64_t index = 0);

    uint64_t next();
    //! Replaces each item with a complex Gaussian of mean power 1.
    void fill_gaussian(samples& block);

private:
    uint64_t d_state;
};

//! Real Gaussians of variance 1, one at a time.
class real_gaussians
{
public:
    explicit real_gaussians(generator source) : d_source(source) {}

    double next()
    {
        if (d_used == 2 * d_pairs.size()) {
            d_source.fill_gaussian(d_pairs);
            d_used = 0;
        }
        return M_SQRT2 * reinterpret_cast<const float*>(d_pairs.data())[d_used++];
    }

private:
    generator d_source;
    samples d_pairs = samples(256);
    size_t d_used = 2 * d_pairs.size();
};

} // namespace gr::apskshape::air
