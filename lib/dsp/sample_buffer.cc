#include "sample_buffer.h"
#include <algorithm>

namespace gr::apskshape
{

void sample_buffer::append(const symbol* samples, size_t count)
{
    constexpr float largest = 1e12F; // sums of squares must fit a float
    d_samples.insert(d_samples.end(), samples, samples + count);
    auto* const parts = reinterpret_cast<float*>(d_samples.data() + d_samples.size() - count);
    for (size_t i = 0; i < 2 * count; ++i)
        parts[i] = std::abs(parts[i]) < largest ? parts[i] : 0;
}

void sample_buffer::forget_before(int64_t number)
{
    const int64_t old = std::min(number, end()) - d_first;
    if (old > 2 * (end() - d_first - old)) { // seldom enough that each sample moves less than once
        d_samples.erase(d_samples.begin(), d_samples.begin() + old);
        d_first += old;
    }
}

sample_buffer sample_buffer::cut(int64_t from, int64_t to) const
{
    sample_buffer part;
    part.d_first = std::clamp(from, d_first, end());
    part.d_samples.assign(at(part.d_first), at(std::clamp(to, part.d_first, end())));
    return part;
}

} // namespace gr::apskshape
