// White Gaussian noise.

#include "families.h"
#include "random.h"

namespace gr::apskshape::air
{

void add_noise(chain& stages, const impairments& /*wanted*/, const context& link)
{
    generator source(link, use::noise);
    append(stages, [&link, source, noise = samples()](samples& block) mutable {
        if (link.noise_power == 0)
            return;
        const auto rms = static_cast<float>(link.amplitude * std::sqrt(link.noise_power));
        noise.resize(block.size());
        source.fill_gaussian(noise);
        for (size_t i = 0; i < block.size(); ++i)
            block[i] += rms * noise[i];
    });
}

} // namespace gr::apskshape::air
