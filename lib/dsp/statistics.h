#pragma once

#include <gnuradio/apskshape/api.h>
#include <algorithm>
#include <numeric>
#include <vector>

namespace gr::apskshape
{

inline float dot_product(const float* a, const float* b, size_t count)
{
    constexpr size_t lanes = 8; // independent sums, which vectorise
    float sums[lanes] = {};
    const size_t whole = count / lanes * lanes;
    for (size_t i = 0; i < whole; i += lanes)
        for (size_t lane = 0; lane < lanes; ++lane)
            sums[lane] += a[i + lane] * b[i + lane];
    float rest = 0;
    for (size_t i = 0; i < count % lanes; ++i)
        rest += a[whole + i] * b[whole + i];
    return rest + (sums[0] + sums[4]) + (sums[1] + sums[5]) + (sums[2] + sums[6]) +
           (sums[3] + sums[7]);
}

//! `count` is a multiple of 16.
inline float largest_of(const float* values, size_t count)
{
    float most[16]; // independent, so that they vectorise
    std::copy_n(values, 16, most);
    for (size_t i = 16; i < count; i += 16)
        for (size_t lane = 0; lane < 16; ++lane)
            most[lane] = std::max(most[lane], values[i + lane]);
    return *std::max_element(most, most + 16);
}

//! The sum of the squared magnitudes.
inline float energy_of(const symbol* items, size_t count)
{
    const auto* const parts = reinterpret_cast<const float*>(items);
    return dot_product(parts, parts, 2 * count);
}

inline double mean_of(const std::vector<double>& values)
{
    return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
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

//! Limits the power to `ratio` times the usual, wherever the samples are clearly louder than that.
//! Returns whether there was such a place.
inline bool limit_spikes(symbol* samples, size_t count, float ratio)
{
    constexpr size_t run = 64;
    std::vector<float> energies;
    for (size_t start = 0; start < count; start += run)
        energies.push_back(energy_of(samples + start, std::min(run, count - start)));
    std::vector<float> sorted = energies;
    const float usual = count > 0 ? quantile_of(sorted.begin(), sorted.end(), 0.7) : 0;
    const float limit = ratio * usual / run;
    bool found = false;
    for (size_t start = 0; limit > 0 && start < count; start += run) {
        if (energies[start / run] > 2 * usual) {
            found = true;
            for (size_t i = start; i < std::min(start + run, count); ++i)
                samples[i] *= std::sqrt(limit / std::max(limit, std::norm(samples[i])));
        }
    }
    return found;
}

//! Least squares over two or more symbols whose values are known, and whose phase holds.
struct known_fit {
    known_fit(const symbol* received, const symbol* known, size_t count)
    {
        for (size_t i = 0; i < count; ++i)
            gain += received[i] * std::conj(known[i]);
        gain /= static_cast<float>(count);
        for (size_t i = 0; i < count; ++i)
            residual += std::norm(received[i] - gain * known[i]);
        residual /= static_cast<float>(count - 1);
    }

    //! N0 at unit gain, kept within what later stages can compute with.
    double n0() const
    {
        return std::clamp((residual + 1e-33) / (std::norm(gain) + 1e-37), 1e-6, 1e3);
    }
    //! The share of the energy that the known symbols explain.
    double share() const { return 1 / (1 + n0()); }

    symbol gain = 0;
    float residual = 0; //!< the mean energy of what the gain does not explain
};

constexpr auto is_weaker = [](symbol a, symbol b) { return std::norm(a) < std::norm(b); };

inline symbol phasor(double phase) { return std::polar(1.0F, static_cast<float>(phase)); }

} // namespace gr::apskshape
