#pragma once

#include "channel_response.h"

namespace gr::apskshape
{

//! For each bin, the power at unit gain in bands that hold far more than the signal and white
//! noise, such as a neighbour's edge. It is empty if there are none.
std::vector<float> find_interference(const frame_spectra& received, const channel_response& channel,
                                     double n0);

/*!
 * The fractionally spaced linear MMSE equaliser, in the frequency domain (Falconer and others,
 * 2002). Its output is unbiased: the symbols, with their gain, plus noise and what is left of the
 * echoes. It reaches 64 symbols each way, so that it can undo an echo's own echoes.
 *
 * Given rough estimates of the symbols, it subtracts their echoes and filters only what is left, as
 * a turbo equaliser does (Tuechler, Singer and Koetter, 2002). That raises the noise less.
 *
 * \param n0s        of the white noise in each block, at unit gain
 * \param sent       null, or those estimates with their gain and phase. Their errors must be
 * independent of the noise.
 * \param variances  of those errors in each block, at unit gain
 * \return for each block, the output's N0 over the input's
 */
std::vector<double> equalise(const frame_spectra& received, const channel_response& channel,
                             const std::vector<float>& interference, const std::vector<double>& n0s,
                             symbol* out, const symbol* sent = nullptr,
                             const double* variances = nullptr);

} // namespace gr::apskshape
