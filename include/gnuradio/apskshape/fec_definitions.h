#pragma once

#include <gnuradio/apskshape/decoder_options.h>
#include <gnuradio/apskshape/ldpc_code.h>
#include <gnuradio/fec/generic_decoder.h>
#include <gnuradio/fec/generic_encoder.h>

// An LDPC code for gr-fec's encoder and decoder blocks. Bits are one a byte, and a frame is one
// codeword.

namespace gr::apskshape
{

APSKSHAPE_API fec::generic_encoder::sptr make_ldpc_encoder_definition(const ldpc_code& code);

//! It takes LLRs with gr-fec's sign: ln P(1)/P(0).
APSKSHAPE_API fec::generic_decoder::sptr make_ldpc_decoder_definition(const ldpc_code& code,
                                                                      int max_iterations = 100,
                                                                      decoder_options options = {});

} // namespace gr::apskshape
