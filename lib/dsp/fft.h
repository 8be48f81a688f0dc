#pragma once

#include "coding/aligned_vector.h"
#include <gnuradio/apskshape/api.h>

namespace gr::apskshape
{

//! The discrete Fourier transform and its inverse, by FFTW, without scaling.
aligned_vector<symbol> fft(const aligned_vector<symbol>& items);
aligned_vector<symbol> inverse_fft(const aligned_vector<symbol>& bins);

//! Bin `number` of a spectrum, counted from 0 Hz. It may be negative.
template <class Spectrum>
auto& bin_at(Spectrum& bins, int64_t number)
{
    return bins[number < 0 ? number + bins.size() : number];
}

//! Whether FFTW is fast at this size.
bool is_fast_size(size_t size);

inline size_t power_of_two_from(size_t least)
{
    return least < 2 ? 1 : 2 * power_of_two_from((least + 1) / 2);
}

} // namespace gr::apskshape
