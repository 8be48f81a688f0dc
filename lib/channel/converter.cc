// The receiver's converter: its DC offset, its full scale and its steps.

#include "families.h"
#include <algorithm>

namespace gr::apskshape::air
{
namespace
{

//! Full scale at four times the rms, which Gaussian noise reaches once in 30 million samples.
constexpr double default_clip_db = 12.04;
//! Neither on an axis nor on a diagonal, so that I and Q have different offsets.
constexpr double dc_phase_rad = 0.7;

//! Of all that lasts apart from noise, relative to the wanted signal's power.
double steady_power(const impairments& wanted)
{
    double power = 1;
    for (const tone spur : wanted.tones)
        power += power_ratio(spur.db);
    for (const neighbour band : wanted.neighbours)
        power += power_ratio(band.db);
    return power;
}

void add_dc(chain& stages, double db, const context& link)
{
    const symbol dc(
        std::polar(link.amplitude * amplitude_ratio(checked_level("dc_db", db)), dc_phase_rad));
    append(stages, [=](samples& block) {
        for (symbol& sample : block)
            sample += dc;
    });
}

} // namespace

void add_converter(chain& stages, const impairments& wanted, const context& link)
{
    if (wanted.dc_db)
        add_dc(stages, *wanted.dc_db, link);
    if (!wanted.clip_db && !wanted.bits)
        return;
    const double headroom =
        amplitude_ratio(within("clip_db", wanted.clip_db.value_or(default_clip_db), -40, 100));
    // The levels on each side of 0, as 127 for 8 bits.
    const auto levels = static_cast<float>(
        wanted.bits ? std::exp2(within("bits", *wanted.bits, 2, 24) - 1) - 1 : 0);
    append(stages, [=, &link, steady = steady_power(wanted)](samples& block) {
        const auto full_scale =
            static_cast<float>(headroom * link.amplitude * std::sqrt(steady + link.noise_power));
        auto* const parts = reinterpret_cast<float*>(block.data());
        const size_t count = 2 * block.size();
        for (size_t i = 0; i < count; ++i)
            parts[i] = std::min(full_scale, std::max(-full_scale, parts[i]));
        if (levels == 0)
            return;
        const float step = full_scale / levels;
        for (size_t i = 0; i < count; ++i) {
            const float steps = parts[i] / step;
            parts[i] =
                step * static_cast<float>(static_cast<int>(steps + std::copysign(0.5F, steps)));
        }
    });
}

} // namespace gr::apskshape::air
