#pragma once

#include <gnuradio/apskshape/decoder_options.h>
#include <gnuradio/apskshape/mode.h>

namespace gr::apskshape
{

//! Encodes and decodes arrays of whole frames. Bits are one a byte. Calls may overlap.
class APSKSHAPE_API codec
{
public:
    explicit codec(const mode::sptr& mode, decoder_options options = {}, int threads = 1);
    ~codec();

    const mode& frame_mode() const;

    void encode(const uint8_t* bits, size_t frames, symbol* out);

    /*!
     * \param n0    complex noise variance; none estimates it for each frame
     * \param llrs  if not null, receives the n posterior LLRs of each codeword
     */
    void decode(const symbol* received, size_t frames, std::optional<float> n0, int max_iterations,
                uint8_t* bits, frame_report* reports, float* llrs = nullptr);

    //! \param weights  1/N0 for each symbol. 0 erases it, and so does a symbol that is not finite.
    void decode_weighted(const symbol* received, const float* weights, size_t frames,
                         int max_iterations, uint8_t* bits, frame_report* reports,
                         float* llrs = nullptr);

private:
    struct state;
    std::unique_ptr<state> d_state;
};

} // namespace gr::apskshape
