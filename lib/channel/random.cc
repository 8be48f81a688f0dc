#include "random.h"
#include "angle.h"
#include <algorithm>
#include <array>

namespace gr::apskshape::air
{
namespace
{

constexpr uint64_t increment = 0x9E3779B97F4A7C15;

//! The first output of a SplitMix64 whose state is `z`.
uint64_t first_output(uint64_t z)
{
    z += increment;
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
    z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
    return z ^ (z >> 31);
}

} // namespace

generator::generator(const context& link, use purpose, uint64_t index)
    : d_state(first_output(first_output(link.seed) + (link.stream << 16) + (index << 8) +
                           static_cast<uint64_t>(purpose)))
{
}

uint64_t generator::next() { return first_output(std::exchange(d_state, d_state + increment)); }

// Box and Muller (1958): sqrt(-ln u) exp(j 2 pi v) for uniform u and v. With 40 bits for u, the
// tail is right out to a probability of 1e-12. The logarithms get a loop of their own, so that the
// rest vectorises.
void generator::fill_gaussian(samples& block)
{
    constexpr size_t run = 256;
    std::array<float, run> powers{};
    std::array<uint32_t, run> phases{};
    for (size_t done = 0; done < block.size(); done += run) {
        const size_t count = std::min(run, block.size() - done);
        for (size_t i = 0; i < count; ++i) {
            const uint64_t bits = next();
            powers[i] =
                -std::log(static_cast<float>(static_cast<int64_t>(bits >> 24) + 1) * 0x1p-40F);
            phases[i] = static_cast<uint32_t>(bits << 8);
        }
        for (size_t i = 0; i < count; ++i)
            block[done + i] = std::sqrt(powers[i]) * phasor(angle{ phases[i] } << 32);
    }
}

} // namespace gr::apskshape::air
