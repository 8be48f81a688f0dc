#pragma once

#include <vector>

namespace gr::apskshape
{

//! Check j of a layer joins bit (j + start) mod 360 of the group.
struct circulant {
    int group, start;
    bool repeated; //!< an earlier circulant of this layer has the same group
};

//! The last circulant of the first layer has no edge at check 0: the accumulator does not wrap.
using layer = std::vector<circulant>;

} // namespace gr::apskshape
