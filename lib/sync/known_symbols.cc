#include "known_symbols.h"
#include "framing/physical_layer.h"
#include <algorithm>
#include <array>

namespace gr::apskshape
{

double known_fit::n0() const
{
    const double ratio = residual / (std::norm(gain) + 1e-37);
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

double refine_time(const front_end& input, double time, const symbol* known, size_t count)
{
    constexpr double reach = 0.125, longest_step = 0.25;
    std::array<symbol, physical::extended_header_symbols> early, late;
    for (int attempt = 0; attempt < 3; ++attempt) {
        input.read(time - reach, 1, count, early.data());
        input.read(time + reach, 1, count, late.data());
        const known_fit before = fit_known(early.data(), known, count);
        const known_fit after = fit_known(late.data(), known, count);

        // Near its minimum the residual is the energy of the signal's slope times the error
        // squared.
        constexpr double slope_energy = M_PI * M_PI / 3;
        const double energy = (std::norm(before.gain) + std::norm(after.gain)) / 2 + 1e-37;
        const double step =
            (before.residual - after.residual) / (4 * reach * slope_energy * energy);
        time += std::clamp(step, -longest_step, longest_step);
        if (std::abs(step) < 0.02)
            break;
    }
    return time;
}

} // namespace gr::apskshape
