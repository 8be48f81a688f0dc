#include "frame_model.h"
#include "coding/detector.h"
#include "soft_symbols.h"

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

    priors.resize(positions.size() * points.bits_per_symbol());
    if (mode.coding()->shaping()) { // what its decoder says before anything is received
        detector<float> shaping(*mode.coding());
        shaping.update_shaped_priors();
        shaping.label_priors(priors.data());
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
