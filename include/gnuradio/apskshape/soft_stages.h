#pragma once

#include <gnuradio/apskshape/decoder_options.h>
#include <gnuradio/apskshape/mode.h>

// The receiver's stages, one at a time. LLRs are ln P(0)/P(1), in transmission order. They
// saturate at 64, and NaN reads as 0. With exact = false a stage runs the default receiver's 8-bit
// arithmetic instead: steps of 0.17, saturating near 14.

namespace gr::apskshape
{

/*!
 * MAP demapping to extrinsic LLRs, bits_per_symbol() of them for each symbol.
 * \param priors  as many, or null for the constellation's own
 */
APSKSHAPE_API void demap(const constellation& points, const symbol* received, size_t count,
                         float n0, const float* priors, float* extrinsic, bool exact = true);

/*!
 * The same with 1/N0 for each symbol. 0 erases it, and so does a symbol that is not finite.
 * \param arrived  null, or where each label's point arrives
 */
APSKSHAPE_API void demap_weighted(const constellation& points, const symbol* received,
                                  const float* weights, size_t count, const float* priors,
                                  float* extrinsic, bool exact = true,
                                  const symbol* arrived = nullptr);

//! N0 of unit-energy symbols, or none if they are silent or not finite.
APSKSHAPE_API std::optional<float> estimate_n0(const constellation& points, const symbol* received,
                                               size_t count);

//! MAP decoding of shaping blocks: La(c) and La(d), which may be null, to Le(d) and Le(c).
APSKSHAPE_API void decode_shaping(const shaping_code& code, const float* codeword_llrs,
                                  const float* message_priors, size_t blocks,
                                  float* message_extrinsic, float* codeword_extrinsic,
                                  bool exact = true);

//! The LDPC decoder alone. One thread at a time may use it.
class APSKSHAPE_API ldpc_decoder_core
{
public:
    virtual ~ldpc_decoder_core() = default;

    //! Reads the schedule and the arithmetic from the options.
    static std::unique_ptr<ldpc_decoder_core> make(const ldpc_code& code, decoder_options options);

    //! n LLRs to k bits and, unless it is null, n extrinsic LLRs. The report has no SNR.
    virtual frame_report decode(const float* llrs, int max_iterations, uint8_t* bits,
                                float* extrinsic) = 0;
};

} // namespace gr::apskshape
