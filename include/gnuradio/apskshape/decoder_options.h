#pragma once

#include <gnuradio/apskshape/api.h>
#include <cstdint>

namespace gr::apskshape
{

enum class schedule : uint8_t { layered, flooding };

struct decoder_options {
    apskshape::schedule schedule = schedule::layered;
    //! Floating point instead of 8-bit LLRs. Flooding, and codes without 360-bit groups, imply it.
    bool exact = false;
    //! Feed the LDPC decoder's beliefs back to the demapper (BICM-ID).
    bool feedback = true;
    //! LDPC iterations for each demapping. 0 chooses: 2 when layered, and 1 when flooding or slow.
    int demap_interval = 0;
    //! In 8 bits: a cheaper rule at first, early stops, and floating point for slow frames.
    bool shortcuts = true;
};

struct frame_report {
    bool converged = false; //!< every parity check holds; with a matcher, the BCH code does
    int iterations = 0;
    float snr_db = 0; //!< Es/N0 estimated from this frame; NaN if it holds no signal
};

constexpr int max_iteration_limit = 10000;
constexpr int max_threads = 256;

} // namespace gr::apskshape
