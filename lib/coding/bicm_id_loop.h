#pragma once

#include "decoding_policy.h"
#include "observation.h"
#include <gnuradio/apskshape/decoder_options.h>
#include <gnuradio/apskshape/mode.h>

namespace gr::apskshape
{

/*!
 * Iterative demapping and decoding (BICM-ID; Valenti and Xiang, section II-B), a frame at a time.
 * One thread at a time may use it.
 */
class bicm_id_loop
{
public:
    virtual ~bicm_id_loop() = default;

    static std::unique_ptr<bicm_id_loop> make(const mode& mode, const decoder_options& options);

    /*!
     * A frame that is silent or not finite fails at once, and its bits are zeros. A hopeless one
     * fails early, unless the decoder takes no shortcuts or may take over 100 iterations.
     * \param llrs  null, or room for the codeword's n posterior LLRs
     * \param erased  how many of the last symbols were never received
     */
    virtual frame_report decode(const symbol* received, std::optional<float> n0, int max_iterations,
                                uint8_t* bits, float* llrs, size_t erased = 0) = 0;

    /*!
     * The same with 1/N0 for each symbol, whose mean is the report's SNR. A symbol that is not
     * finite is erased.
     */
    virtual frame_report decode(const observation& frame, int max_iterations, uint8_t* bits,
                                float* llrs) = 0;

    // The same in steps, between which the channel may be estimated again.

    //! Forgets the last frame.
    virtual void start() = 0;
    //! Replaces what was received, and keeps what the decoders have learnt.
    virtual void observe(const observation& frame) = 0;
    //! Iterates for as long as the policy says to go on. Returns what it says then.
    virtual next_step run(decoding_policy& policy) = 0;
    //! Since the start.
    virtual int iterations() const = 0;
    //! The mean size of the LDPC decoder's extrinsic LLRs, in nats. It grows as decoding succeeds.
    virtual double confidence() = 0;
    //! La(z) in nats: the first label bit of every symbol, then the second, and so on.
    virtual void label_priors(float* llrs) = 0;
    //! The mode's k bits. Returns false if it has a matcher, and that one's BCH code fails.
    virtual bool decide(uint8_t* bits) = 0;
};

} // namespace gr::apskshape
