#pragma once

#include <gnuradio/apskshape/api.h>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::apskshape
{

//! A nonlinear (n, k) block code with more zeros than ones. First bits are most significant.
class APSKSHAPE_API shaping_code
{
public:
    static constexpr int max_n = 20;
    static constexpr int max_k = 10;

    /*!
     * \param codewords  one for each message. Empty gives the 2^k words of lowest weight, with
     *                   column weights that differ by one at most.
     */
    shaping_code(int n, int k, std::vector<uint32_t> codewords = {});

    int n() const { return d_n; }
    int k() const { return d_k; }
    const std::vector<uint32_t>& codewords() const { return d_codewords; }

    //! The share of zeros in the codewords.
    double p0() const;

    //! One bit a byte: k in and n out for each block.
    void encode(const uint8_t* messages, size_t blocks, uint8_t* out) const;

private:
    int d_n, d_k;
    std::vector<uint32_t> d_codewords;
};

} // namespace gr::apskshape
