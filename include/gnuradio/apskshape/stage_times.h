#pragma once

#include <gnuradio/apskshape/mode.h>
#include <map>
#include <string>

namespace gr::apskshape
{

//! For benchmarks: the mean seconds that one pass of each stage of the 8-bit BICM-ID loop takes.
APSKSHAPE_API std::map<std::string, double> time_stages(const mode& mode, const symbol* received,
                                                        size_t frames, float n0);

} // namespace gr::apskshape
