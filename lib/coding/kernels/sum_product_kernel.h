#pragma once

#include <cstddef>

namespace gr::apskshape
{

//! Two of the widest vectors for each edge.
constexpr size_t sum_product_scratch(size_t degree) { return 2 * 16 * degree; }

/*!
 * The sum-product check rule in floating point, in place. Edge e of check j is at
 * llrs[e * checks + j]. The arrays are aligned, `checks` is a multiple of 16, and degree >= 2.
 */
void sum_product_checks(size_t degree, size_t checks, float* llrs, float* scratch);

} // namespace gr::apskshape
