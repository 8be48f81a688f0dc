#pragma once

#include <gnuradio/apskshape/mode.h>

namespace gr::apskshape
{

/*!
 * What is known of each data symbol before anything is received. A shaping code's columns differ in
 * their share of zeros, and an interleaver that moves whole groups keeps a column's bits together,
 * so the mean energy can step along a frame.
 */
struct symbol_priors {
    explicit symbol_priors(const mode& coding);

    //! The first label bit of every symbol, then the second, and so on.
    std::vector<float> llrs;
    std::vector<float> energies;
};

} // namespace gr::apskshape
