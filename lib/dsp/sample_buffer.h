#pragma once

#include <gnuradio/apskshape/api.h>
#include <cstdint>
#include <vector>

namespace gr::apskshape
{

//! A stretch of the input. Samples are numbered from the first that ever came.
class sample_buffer
{
public:
    //! A sample that is not finite or is absurdly large reads as 0.
    void append(const symbol* samples, size_t count);
    //! Removes the last.
    void take_back(size_t count) { d_samples.resize(d_samples.size() - count); }
    //! It may keep them a while longer.
    void forget_before(int64_t number);

    int64_t first() const { return d_first; }
    int64_t end() const { return d_first + static_cast<int64_t>(d_samples.size()); }
    size_t size() const { return d_samples.size(); }
    const symbol* at(int64_t number) const { return d_samples.data() + (number - d_first); }
    symbol* at(int64_t number) { return d_samples.data() + (number - d_first); }

    //! A copy of those of the samples from `from` up to `to` that are here.
    sample_buffer cut(int64_t from, int64_t to) const;

private:
    int64_t d_first = 0;
    std::vector<symbol> d_samples;
};

} // namespace gr::apskshape
