#pragma once

#include <gnuradio/apskshape/api.h>
#include <vector>

namespace gr::apskshape
{

// A mixer whose I and Q differ in gain or are not square adds an image: x + w conj(x). Signals and
// noise are otherwise circular, so the mean of x^2 shows w without any known symbol (Anttila,
// Valkama and Renfors, 2008). Each function returns the w that it removed: 0 unless it is clear.

//! The receiver's own, from all that is in its band. Tones, which may be real, count little.
symbol remove_receiver_image(std::vector<symbol>& samples);

//! The transmitter's, from symbols of unit energy whose carrier has been taken out.
symbol remove_transmitter_image(std::vector<symbol>& symbols, const std::vector<float>& weights);

} // namespace gr::apskshape
