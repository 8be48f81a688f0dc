#pragma once

#include <gnuradio/apskshape/constellation.h>
#include <gnuradio/apskshape/distribution_matcher.h>
#include <gnuradio/apskshape/ldpc_code.h>
#include <gnuradio/apskshape/shaping_code.h>
#include <memory>
#include <optional>

namespace gr::apskshape
{

//! The lengths of one frame's vectors, under Valenti and Xiang's names.
struct frame_layout {
    int symbols = 0;         //!< x
    int shaping_blocks = 0;  //!< L
    int shaping_inputs = 0;  //!< d
    int shaping_outputs = 0; //!< c and s1
    int unshaped_bits = 0;   //!< s2
};

//! How many data bits pass by a matcher that fills this many of the code's information bits.
APSKSHAPE_API int plain_data_bits(const ldpc_code& code, int amplitude_bits);

//! Throws std::invalid_argument, naming the nearest that fit, if the lengths do not.
APSKSHAPE_API frame_layout fit_frame(int ldpc_length, const constellation& points,
                                     const std::optional<shaping_code>& shaping);

/*!
 * Everything both ends must agree on. It cannot be changed, so threads may share it.
 *
 * The codeword u becomes v[i] = u[outer[i]]. The head of v is d and the rest is s2. The shaping
 * code turns d into c, and s1[i] = c[inner[i]]. Each label takes its shaped positions from s1
 * and the others from s2, in order.
 *
 * Without shaping, the codeword may fall short of whole symbols by some filler bits. The labels of
 * that many last symbols then end in a 0 that is no part of s2, as in DVB-S2X's 128APSK.
 *
 * With a matcher, shaping comes before the LDPC code, and there is no shaping code: the labels are
 * v. The first information bits are the amplitudes', and the outer interleaver must put them on the
 * matcher's positions. The points are `weighted` with its label probabilities.
 */
class APSKSHAPE_API mode
{
public:
    using sptr = std::shared_ptr<mode>;

    //! What the BCH code between a matcher and the LDPC code corrects.
    static constexpr int matcher_bch_errors = 12;

    mode(constellation points, std::optional<shaping_code> shaping, ldpc_code ldpc,
         std::vector<uint32_t> outer, std::vector<uint32_t> inner, int filler_bits = 0,
         std::optional<distribution_matcher> matcher = std::nullopt);

    const constellation& points() const { return d_points; }
    const std::optional<shaping_code>& shaping() const { return d_shaping; }
    const std::optional<distribution_matcher>& matcher() const { return d_matcher; }
    const ldpc_code& ldpc() const { return d_ldpc; }
    const std::vector<uint32_t>& outer() const { return d_outer; }
    const std::vector<uint32_t>& inner() const { return d_inner; }
    const frame_layout& layout() const { return d_layout; }

    //! The data bits. With a matcher they are fewer than the LDPC code's information bits.
    int k() const { return d_k; }
    int n() const { return d_ldpc.n(); }
    int filler_bits() const { return d_filler_bits; }
    int symbols() const { return d_layout.symbols; }
    double rate() const { return static_cast<double>(k()) / symbols(); }

private:
    constellation d_points;
    std::optional<shaping_code> d_shaping;
    ldpc_code d_ldpc;
    std::vector<uint32_t> d_outer, d_inner;
    int d_filler_bits, d_k;
    frame_layout d_layout;
    std::optional<distribution_matcher> d_matcher;
};

} // namespace gr::apskshape
