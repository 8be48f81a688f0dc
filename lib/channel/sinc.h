#pragma once

#include <gnuradio/apskshape/channel.h>

namespace gr::apskshape::air
{

//! The weight that band-limited interpolation gives to a sample at `time` samples' distance.
//! It is a sinc under a Kaiser window, and 0 from `reach` on.
double windowed_sinc(double time, int reach);

//! The reach, a multiple of 4, that interpolates this signal with an error near -80 dB.
int reach_for(const waveform& signal);

} // namespace gr::apskshape::air
