#pragma once

#include "pulse_filter.h"
#include "sample_buffer.h"
#include <cstddef>
#include <vector>

namespace gr::apskshape
{

//! The rate at which a receiver works. It turns symbols, at 1, back into pulses at 2.
double working_sps(double input_sps);

/*!
 * Shapes pulses from symbols that have already passed a matched filter and a symbol clock. The
 * receiver's own filter then gives the same symbols back, with the same noise.
 */
class symbol_input
{
public:
    explicit symbol_input(double rolloff) : d_filter(rolloff, 1) { restart(); }

    //! Appends two samples for each symbol, but holds back those that later symbols reach.
    void append(sample_span symbols, sample_buffer& out);
    //! Appends those too, as if silence followed. The next `append` takes them back.
    void flush(sample_buffer& out);
    void restart();

private:
    size_t shape(sample_buffer& out) const;

    pulse_filter d_filter;
    std::vector<symbol> d_symbols;
    size_t d_provisional = 0;
};

} // namespace gr::apskshape
