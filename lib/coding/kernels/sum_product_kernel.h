#pragma once

#include <cstddef>

namespace gr::apskshape
{

/*!
 * The sum-product check rule in floating point, in place. Edge e of check j is at
 * llrs[e * checks + j]. The array is aligned, `checks` is a multiple of 16, and degree >= 2.
 */
void sum_product_checks(size_t degree, size_t checks, float* llrs);

} // namespace gr::apskshape
