#pragma once

#include <gnuradio/apskshape/api.h>
#include <algorithm>

namespace gr::apskshape
{

//! The sum of the squared magnitudes.
inline float energy_of(const symbol* items, size_t count)
{
    constexpr size_t lanes = 8; // independent sums, which vectorise
    const auto* const parts = reinterpret_cast<const float*>(items);
    float sums[lanes] = {};
    const size_t whole = 2 * count / lanes * lanes;
    for (size_t i = 0; i < whole; i += lanes)
        for (size_t lane = 0; lane < lanes; ++lane)
            sums[lane] += parts[i + lane] * parts[i + lane];
    for (size_t i = 0; i < 2 * count % lanes; ++i)
        sums[0] += parts[whole + i] * parts[whole + i];
    return (sums[0] + sums[4]) + (sums[1] + sums[5]) + (sums[2] + sums[6]) + (sums[3] + sums[7]);
}

//! The value that this share of the range lies below. It reorders the range, which is not empty.
template <class Iterator>
auto quantile_of(Iterator first, Iterator last, double share)
{
    const Iterator place =
        first + static_cast<ptrdiff_t>(share * static_cast<double>(last - first));
    std::nth_element(first, place, last);
    return *place;
}

template <class Values>
auto median_of(Values& values)
{
    return quantile_of(values.begin(), values.end(), 0.5);
}

inline symbol phasor(double phase) { return symbol(std::polar(1.0, phase)); }

} // namespace gr::apskshape
