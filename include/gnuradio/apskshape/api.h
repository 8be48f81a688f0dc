#pragma once

#include <complex>

#define APSKSHAPE_API __attribute__((visibility("default")))

namespace gr::apskshape
{
using symbol = std::complex<float>;
} // namespace gr::apskshape
