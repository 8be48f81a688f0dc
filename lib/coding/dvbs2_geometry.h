#pragma once

#include <complex>
#include <vector>

// DVB-S2's 16- and 32-APSK, and how Valenti and Xiang label and shape them.

namespace gr::apskshape
{

//! Indexed by the standard's label. The innermost ring has radius 1, and the others `gamma`.
std::vector<std::complex<double>> dvbs2_points(int order, const std::vector<double>& gamma);

//! The standard's label for each of the paper's, in which zeros choose the inner rings.
std::vector<int> paper_labels(int order);

std::vector<int> paper_shaped_positions(int order, int g);

} // namespace gr::apskshape
