#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace gr::apskshape
{

/*!
 * Pairs item i of a dense array with item positions[i] of another. Where the positions come in
 * long runs, as with interleavers that move whole 360-bit groups, it copies runs, not items.
 */
class index_map
{
public:
    explicit index_map(std::vector<uint32_t> positions) : d_positions(std::move(positions))
    {
        for (uint32_t i = 0; i < d_positions.size(); ++i) {
            if (i == 0 || d_positions[i] != d_positions[i - 1] + 1)
                d_runs.push_back({ i, d_positions[i], 0 });
            ++d_runs.back().length;
        }
        constexpr size_t shortest_useful_run = 16;
        if (d_runs.size() * shortest_useful_run > d_positions.size())
            d_runs = std::vector<run>();
        else
            d_positions = std::vector<uint32_t>();
    }

    template <class T>
    void gather(const T* __restrict scattered, T* __restrict dense) const
    {
        for (const run& r : d_runs)
            std::copy_n(scattered + r.position, r.length, dense + r.index);
        for (const uint32_t position : d_positions)
            *dense++ = scattered[position];
    }

    template <class T>
    void scatter(const T* __restrict dense, T* __restrict scattered) const
    {
        for (const run& r : d_runs)
            std::copy_n(dense + r.index, r.length, scattered + r.position);
        for (const uint32_t position : d_positions)
            scattered[position] = *dense++;
    }

private:
    struct run {
        uint32_t index, position, length;
    };

    // One of the two is empty.
    std::vector<uint32_t> d_positions;
    std::vector<run> d_runs;
};

} // namespace gr::apskshape
