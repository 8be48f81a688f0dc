#pragma once

#include <gnuradio/apskshape/constellation.h>
#include <optional>

namespace gr::apskshape
{

/*!
 * Estimates N0 from unit-energy symbols, without decoding them.
 *
 * The mean squared distance to the nearest point equals N0 only while decisions are right, but it
 * rises with N0 throughout. The estimator tabulates that curve for its constellation and inverts
 * it.
 */
class noise_estimator
{
public:
    explicit noise_estimator(constellation points);

    //! None if the symbols are not finite, or hold too little energy to be a signal.
    std::optional<float> estimate(const symbol* received, size_t count) const;

private:
    constellation d_points;
    double d_silence;
    std::vector<double> d_log_distances;
};

} // namespace gr::apskshape
