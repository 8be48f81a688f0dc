#include "known_symbols.h"
#include <algorithm>

namespace gr::apskshape
{

double known_fit::n0() const
{
    const double ratio = (residual + 1e-33) / (std::norm(gain) + 1e-37);
    return std::clamp(ratio, 1e-6, 1e3);
}

known_fit fit_known(const symbol* received, const symbol* known, size_t count)
{
    known_fit fit = { 0, 0 };
    for (size_t i = 0; i < count; ++i)
        fit.gain += received[i] * std::conj(known[i]);
    fit.gain /= static_cast<float>(count);
    for (size_t i = 0; i < count; ++i)
        fit.residual += std::norm(received[i] - fit.gain * known[i]);
    fit.residual /= static_cast<float>(count - 1);
    return fit;
}

} // namespace gr::apskshape
