#pragma once

#include <gnuradio/apskshape/api.h>
#include <array>
#include <functional>
#include <vector>

namespace gr::apskshape
{

/*!
 * Maximum-likelihood decoding of a header whose phase is unknown.
 *
 * In every header, the sign of each symbol's I and of its Q is a linear function of the value's
 * bits, so one fast Hadamard transform gives the correlations with all the values.
 */
class header_code
{
public:
    struct decision {
        int value = 0;
        double share = 0; //!< of the energy, which that value's symbols explain
    };

    //! \param bits  12 at most
    //! \param symbols_of  the header of each value
    header_code(int bits, const std::function<std::vector<symbol>(int)>& symbols_of);

    decision decode(const symbol* received) const;

private:
    int d_bits;
    std::vector<symbol> d_zero;              //!< the header of value 0
    std::vector<std::array<int, 2>> d_masks; //!< the bits that negate each symbol's I, and its Q
};

} // namespace gr::apskshape
