#pragma once

#include <gnuradio/apskshape/api.h>
#include <string>
#include <vector>

namespace gr::apskshape
{

//! The instruction sets that this build has and this CPU runs, best first.
APSKSHAPE_API std::vector<std::string> simd_targets();

//! The one that the kernels run on now.
APSKSHAPE_API std::string simd_target();

//! For tests and benchmarks; it acts on the whole process. An empty name restores the best.
APSKSHAPE_API void set_simd_target(const std::string& name);

} // namespace gr::apskshape
