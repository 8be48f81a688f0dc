#pragma once

#include <complex>
#include <stdexcept>

#define APSKSHAPE_API __attribute__((visibility("default")))

namespace gr::apskshape
{

using symbol = std::complex<float>;

//! The caller's mistake. The message names the cause and the fix.
class APSKSHAPE_API input_error : public std::invalid_argument
{
public:
    using std::invalid_argument::invalid_argument;
};

} // namespace gr::apskshape
