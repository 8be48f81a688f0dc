#include "frame_model.h"
#include "soft_symbols.h"
#include <algorithm>

namespace gr::apskshape
{

frame_model::frame_model(const air_mode& mode, pilot_layout pilots)
    : format(physical::frame_format(mode, pilots).as_received()), points(mode.coding()->points()),
      highest_n0(1 / (std::exp2(mode.coding()->rate()) - 1)), energies(format.length())
{
    for (const physical::span place : format.data())
        for (size_t i = place.start; i < place.end(); ++i)
            positions.push_back(static_cast<uint32_t>(i));
    for (int label = 0; label < points.order(); ++label)
        kurtosis += points.probabilities()[label] * std::pow(std::norm(points.points()[label]), 2);

    const auto& shaping = mode.coding()->shaping();
    const int n = shaping ? shaping->n() : 1, bits = points.bits_per_symbol();
    std::vector<double> ones(n); // the share of them in each column
    const std::vector<uint32_t> words = shaping ? shaping->codewords() : std::vector<uint32_t>();
    for (const uint32_t word : words)
        for (int column = 0; column < n; ++column)
            ones[column] += (word >> (n - 1 - column) & 1) / static_cast<double>(words.size());

    const std::vector<int> shaped = shaping ? points.shaped_positions() : std::vector<int>();
    priors.resize(positions.size() * bits);
    for (size_t i = 0; i < positions.size(); ++i) {
        for (size_t j = 0; j < shaped.size(); ++j) {
            const double one =
                std::clamp(ones[mode.coding()->inner()[i * shaped.size() + j] % n], 1e-4, 1 - 1e-4);
            priors[shaped[j] * positions.size() + i] = static_cast<float>(std::log(1 / one - 1));
        }
    }
    const std::vector<symbol> nothing(positions.size());
    const std::vector<float> erased(positions.size());
    soft_symbols expected;
    estimate_symbols({ nothing.data(), erased.data(), points.points().data() }, positions.size(),
                     points, priors.data(), expected);
    for (size_t i = 0; i < positions.size(); ++i)
        energies[positions[i]] = expected.energy[i];
}

} // namespace gr::apskshape
