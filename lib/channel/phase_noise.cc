// The oscillators' phase noise: a random walk, and noise with a mask's spectrum.

#include "angle.h"
#include "families.h"
#include "mask_filter.h"
#include "random.h"

namespace gr::apskshape::air
{
namespace
{

//! Turns each sample by `next_phase()`. The phases come first, so that the turning vectorises.
template <class Phases>
void add_turning(chain& stages, Phases next_phase)
{
    append(stages, [next_phase, phases = std::vector<angle>()](samples& block) mutable {
        phases.resize(block.size());
        for (angle& phase : phases)
            phase = next_phase();
        for (size_t i = 0; i < block.size(); ++i)
            block[i] *= phasor(phases[i]);
    });
}

} // namespace

void add_phase_noise(chain& stages, const impairments& wanted, const context& link)
{
    // The variances of a symbol's steps add up.
    const double step =
        within("phase_walk_rad_per_symbol", wanted.phase_walk_rad_per_symbol, 0, 1) /
        std::sqrt(link.sps);
    if (step > 0) {
        real_gaussians white(generator(link, use::phase_walk));
        add_turning(stages, [=, phase = angle()]() mutable {
            return phase += angle_of_radians(step * white.next());
        });
    }
    if (wanted.phase_mask) {
        real_gaussians white(generator(link, use::phase_mask));
        mask_filter filter(*wanted.phase_mask, link.sps);
        add_turning(stages, [=]() mutable { return angle_of_radians(filter.next(white.next())); });
    }
}

} // namespace gr::apskshape::air
