#pragma once

#include <gnuradio/apskshape/ldpc_code.h>
#include <utility>

namespace gr::apskshape
{

/*!
 * The (group, lane) of each one, in grouped order. Adding the same number to every lane gives
 * another codeword, unless that sets the last parity bit.
 */
using light_codeword = std::vector<std::pair<int, int>>;

/*!
 * Codewords with two information bits of degree 4 or less, whose checks pair up closely along the
 * accumulator. They set the error floor: DVB-S2's normal rate-2/3 code has one of weight 9.
 * Only codes with 360-bit groups are searched.
 */
APSKSHAPE_API std::vector<light_codeword> light_codewords(const ldpc_code& code, int max_weight,
                                                          size_t max_count);

} // namespace gr::apskshape
