#include "symbol_priors.h"
#include <algorithm>

namespace gr::apskshape
{

symbol_priors::symbol_priors(const mode& coding)
    : llrs(static_cast<size_t>(coding.symbols()) * coding.points().bits_per_symbol()),
      energies(coding.symbols(), 1)
{
    const auto& shaping = coding.shaping();
    if (!shaping)
        return;
    const int n = shaping->n(), bits = coding.points().bits_per_symbol();
    std::vector<double> ones(n);
    for (const uint32_t word : shaping->codewords())
        for (int column = 0; column < n; ++column)
            ones[column] +=
                (word >> (n - 1 - column) & 1) / static_cast<double>(shaping->codewords().size());

    const std::vector<int>& shaped = coding.points().shaped_positions();
    const std::vector<symbol>& points = coding.points().points();
    std::vector<uint32_t> columns(shaped.size()), last_columns;
    for (size_t i = 0; i < energies.size(); ++i, last_columns = columns) {
        for (size_t j = 0; j < shaped.size(); ++j) {
            columns[j] = coding.inner()[i * shaped.size() + j] % n;
            const double one = std::clamp(ones[columns[j]], 1e-4, 1 - 1e-4);
            llrs[shaped[j] * energies.size() + i] = static_cast<float>(std::log((1 - one) / one));
        }
        double energy = columns == last_columns ? energies[i - 1] : 0;
        for (size_t label = 0; columns != last_columns && label < points.size(); ++label) {
            double chance = 1.0 / static_cast<double>(points.size());
            for (size_t j = 0; j < shaped.size(); ++j)
                chance *= 2 * ((label >> (bits - 1 - shaped[j]) & 1) != 0 ? ones[columns[j]]
                                                                          : 1 - ones[columns[j]]);
            energy += chance * std::norm(points[label]);
        }
        energies[i] = static_cast<float>(energy);
    }
}

} // namespace gr::apskshape
