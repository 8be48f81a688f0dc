#pragma once

#include "require.h"
#include <gnuradio/apskshape/decoder_options.h>
#include <cmath>
#include <optional>

// Checks of the arguments that several classes and blocks share. Each returns its argument.

namespace gr::apskshape
{

inline std::optional<float> checked_n0(std::optional<float> n0)
{
    if (n0)
        require(
            std::isfinite(*n0) && *n0 > 0, "n0 is ", *n0,
            "; give the noise variance as a positive number (not in dB), or None to estimate it");
    return n0;
}

inline int checked_iterations(int iterations)
{
    require(iterations >= 1 && iterations <= max_iteration_limit, "max_iterations is ", iterations,
            "; use 1 to ", max_iteration_limit);
    return iterations;
}

inline int checked_threads(int threads)
{
    require(threads >= 1 && threads <= max_threads, "threads is ", threads, "; use 1 to ",
            max_threads);
    return threads;
}

template <class Pointer>
Pointer checked_mode(Pointer mode)
{
    require(mode != nullptr, "mode is None; give a Mode, such as Mode.preset('shaped32-2_3')");
    return mode;
}

} // namespace gr::apskshape
