#pragma once

#include "coding/require.h"
#include <algorithm>
#include <cmath>
#include <vector>

namespace gr::apskshape
{

//! The bits of a label, for points that a user has listed. It refuses a list that cannot serve.
inline size_t label_bits(const std::vector<symbol>& points)
{
    const size_t order = points.size();
    require(order >= 2 && order <= 256 && (order & (order - 1)) == 0, "the constellation has ",
            order, " points; use 2, 4, 8 and so on up to 256");
    float peak = 0;
    for (const symbol x : points) {
        require(std::abs(x) < 1e6F, "the constellation has the point ", x,
                "; give finite coordinates, within 1e6 of the origin");
        peak = std::max(peak, std::abs(x));
    }
    require(peak > 1e-6F, "every point is at the origin, or nearly; scale them to about 1");
    return __builtin_ctzl(order);
}

} // namespace gr::apskshape
