#pragma once

#include <cstdint>

namespace gr::apskshape::air
{

//! Off for the first `every` samples, then on for as many, and so on. `every` need not be whole.
class toggle
{
public:
    explicit toggle(double every) : d_every(every) {}

    bool next()
    {
        if (static_cast<double>(d_sample++) >= static_cast<double>(d_changes + 1) * d_every)
            ++d_changes;
        return d_changes % 2 != 0;
    }

private:
    double d_every;
    int64_t d_sample = 0, d_changes = 0;
};

} // namespace gr::apskshape::air
