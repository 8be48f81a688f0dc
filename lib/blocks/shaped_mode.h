#pragma once

#include "coding/checks.h"
#include <gnuradio/apskshape/mode.h>

namespace gr::apskshape
{

//! The shaping code, for a block that has no use without one.
inline const shaping_code& shaping_of(const mode::sptr& mode, const char* block)
{
    checked_mode(mode);
    const auto& shaping = mode->shaping();
    if (!shaping)
        refuse(block, " needs a shaped mode, and this one is uniform; choose a shaped mode, or "
                      "join the outer interleaver straight to the mapper or demapper");
    return *shaping;
}

} // namespace gr::apskshape
