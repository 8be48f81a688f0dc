#pragma once

#include "coding/checks.h"
#include <atomic>

namespace gr::apskshape
{

//! An optional N0 that one thread may set while another reads it.
class live_n0
{
public:
    explicit live_n0(std::optional<float> n0) { set(n0); }

    void set(std::optional<float> n0) { d_n0 = checked_n0(n0).value_or(0); }

    std::optional<float> get() const
    {
        const float n0 = d_n0;
        return n0 > 0 ? std::optional(n0) : std::nullopt;
    }

private:
    std::atomic<float> d_n0 = 0;
};

} // namespace gr::apskshape
