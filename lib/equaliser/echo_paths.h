#pragma once

#include <gnuradio/apskshape/api.h>
#include <vector>

namespace gr::apskshape
{

struct echo_path {
    double delay; //!< in symbols
    symbol gain;
};

/*!
 * Explains a measured impulse response by as few paths as its noise allows, by orthogonal least
 * squares (Chen, Billings and Luo, 1989). Leaving out the rest leaves out their noise too.
 */
class path_finder
{
public:
    static constexpr int steps_per_symbol = 8, longest_delay = 20;
    //! A response has an entry for each step from -longest_delay to longest_delay.
    static constexpr size_t entries = 2 * steps_per_symbol * longest_delay + 1;

    explicit path_finder(double rolloff);

    //! \param least_energy  that a further path must explain
    std::vector<echo_path> find(std::vector<symbol> response, double least_energy) const;

private:
    //! The raised-cosine pulse at each step, which is how alike two paths that far apart are.
    std::vector<float> d_pulse;
};

} // namespace gr::apskshape
