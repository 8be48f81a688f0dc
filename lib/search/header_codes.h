#pragma once

#include <gnuradio/apskshape/api.h>

namespace gr::apskshape
{

// Maximum-likelihood decoding of the headers' codes. `soft` has the symbols that value 0 would send
// taken out, and `reference` is the sum over the known symbols before them, which gives the phase.

struct decision {
    int value = 0;
    //! The squared magnitude of the whole correlation.
    float strength = 0;
};

//! The 64 symbols of DVB-S2's PLS code, which has the values up to 127.
decision decode_pls(const symbol* soft, symbol reference);
//! The same, with the values of DVB-S2X.
decision decode_any_pls(const symbol* soft, symbol reference);

//! The 64 symbols of the word of a frame with spread pilots.
decision decode_word(const symbol* soft, symbol reference);

} // namespace gr::apskshape
