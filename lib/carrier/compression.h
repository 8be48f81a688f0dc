#pragma once

#include "soft_symbols.h"
#include <gnuradio/apskshape/constellation.h>

namespace gr::apskshape
{

/*!
 * Where an amplifier puts the centroids of the points. Point x arrives at x exp(k (|x|^2 - 1)),
 * scaled to unit mean energy: the real part of k compresses the outer rings, and its imaginary part
 * turns them. The pilots, whose energy is 1, are the reference.
 */
std::vector<symbol> compressed_points(const constellation& points, symbol k);

//! One step of Fisher scoring for k. It returns 0 unless the frame shows clearly that k is not, and
//! that |k|^2 is `least_energy` or more.
symbol estimate_compression(const constellation& points, symbol k, const observation& frame,
                            const soft_symbols& soft, double least_energy);

//! How much less gain the outermost ring has than the innermost.
double compression_db(const constellation& points, symbol k);

} // namespace gr::apskshape
