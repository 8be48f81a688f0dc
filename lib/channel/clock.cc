// The transmitter's clock: its error, and when it starts.

#include "families.h"
#include "resampler.h"
#include "sinc.h"

namespace gr::apskshape::air
{

void add_clock(chain& stages, const impairments& wanted, const context& link)
{
    constexpr double most_delay_samples = 1e7; // they come out in one block
    const double step = 1 + 1e-6 * within("clock_ppm", wanted.clock_ppm, -1e5, 1e5);
    const double delay =
        link.sps * within("delay_symbols", wanted.delay_symbols, 0, most_delay_samples / link.sps);
    if (step != 1 || delay != 0)
        stages.push_back(std::make_unique<resampler>(step, delay, reach_for(link)));
}

} // namespace gr::apskshape::air
