#include "echo_paths.h"
#include <algorithm>

namespace gr::apskshape
{

path_finder::path_finder(double rolloff)
{
    for (size_t step = 0; step < entries; ++step) {
        const double t = static_cast<double>(step) / steps_per_symbol + 1e-6; // clear of the poles
        const double edge = 2 * rolloff * t;
        d_pulse.push_back(static_cast<float>(std::sin(M_PI * t) / (M_PI * t) *
                                             std::cos(M_PI * edge / 2) / (1 - edge * edge)));
    }
}

std::vector<echo_path> path_finder::find(std::vector<symbol> response, double least_energy) const
{
    constexpr size_t most_paths = 32;
    //! A delay that the chosen ones explain better than this adds nothing but rounding errors.
    constexpr float least_novelty = 0.004F;
    std::vector<float> novelty(entries, 1);
    std::vector<std::vector<float>> directions; // of the chosen paths, made orthonormal
    std::vector<size_t> chosen;
    std::vector<symbol> amounts;
    while (chosen.size() < most_paths) {
        size_t best = 0;
        float most = 0;
        for (size_t i = 0; i < entries; ++i) {
            if (novelty[i] > least_novelty && std::norm(response[i]) > most * novelty[i]) {
                most = std::norm(response[i]) / novelty[i];
                best = i;
            }
        }
        if (!(most > least_energy))
            break;
        std::vector<float> direction(entries);
        for (size_t i = 0; i < entries; ++i)
            direction[i] = d_pulse[i > best ? i - best : best - i];
        for (const std::vector<float>& earlier : directions)
            for (size_t i = 0; i < entries; ++i)
                direction[i] -= earlier[best] * earlier[i];
        const float scale = 1 / std::sqrt(novelty[best]);
        amounts.push_back(response[best] * scale);
        for (size_t i = 0; i < entries; ++i) {
            direction[i] *= scale;
            response[i] -= amounts.back() * direction[i];
            novelty[i] -= direction[i] * direction[i];
        }
        chosen.push_back(best);
        directions.push_back(std::move(direction));
    }

    std::vector<echo_path> paths(chosen.size());
    for (size_t i = chosen.size(); i-- > 0;) {
        for (size_t later = i + 1; later < chosen.size(); ++later)
            amounts[i] -= directions[i][chosen[later]] * paths[later].gain;
        paths[i] = { static_cast<double>(chosen[i]) / steps_per_symbol - longest_delay,
                     amounts[i] / directions[i][chosen[i]] };
    }
    return paths;
}

} // namespace gr::apskshape
