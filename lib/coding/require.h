#pragma once

#include <gnuradio/apskshape/api.h>
#include <sstream>

namespace gr::apskshape
{

template <class... Parts>
[[noreturn]] void refuse(const Parts&... parts)
{
    std::ostringstream message;
    (message << ... << parts);
    throw input_error(message.str());
}

template <class... Parts>
void require(bool condition, const Parts&... parts)
{
    if (!condition)
        refuse(parts...);
}

} // namespace gr::apskshape
