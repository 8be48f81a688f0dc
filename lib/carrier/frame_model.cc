#include "frame_model.h"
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
    std::vector<uint32_t> columns(shaped.size()), last_columns = { UINT32_MAX };
    for (size_t i = 0; i < positions.size(); ++i, last_columns = columns) {
        for (size_t j = 0; j < shaped.size(); ++j) {
            columns[j] = mode.coding()->inner()[i * shaped.size() + j] % n;
            const double one = std::clamp(ones[columns[j]], 1e-4, 1 - 1e-4);
            priors[shaped[j] * positions.size() + i] = static_cast<float>(std::log(1 / one - 1));
        }
        double energy = columns == last_columns ? energies[positions[i - 1]] : 0;
        for (int label = 0; columns != last_columns && label < points.order(); ++label) {
            double chance = shaping ? 1.0 / points.order() : points.probabilities()[label];
            for (size_t j = 0; j < shaped.size(); ++j)
                chance *= 2 * ((label >> (bits - 1 - shaped[j]) & 1) != 0 ? ones[columns[j]]
                                                                          : 1 - ones[columns[j]]);
            energy += chance * std::norm(points.points()[label]);
        }
        energies[positions[i]] = static_cast<float>(energy);
    }
}

} // namespace gr::apskshape
