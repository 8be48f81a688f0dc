// Other transmitters: tones, bursts of noise, and neighbouring signals.

#include "angle.h"
#include "families.h"
#include "random.h"
#include "resampler.h"

namespace gr::apskshape::air
{
namespace
{

void add_tone(chain& stages, tone spur, const context& link)
{
    const auto level =
        static_cast<float>(link.amplitude * amplitude_ratio(checked_level("a tone's db", spur.db)));
    oscillator carrier(cycles_per_sample("a tone's at_symbol_rates", spur.at_symbol_rates, link));
    append(stages, [=](samples& block) mutable {
        for (symbol& sample : block)
            sample += level * carrier.next();
    });
}

void add_impulses(chain& stages, impulse_train train, const context& link)
{
    const auto rms = static_cast<float>(
        link.amplitude *
        std::sqrt(link.sps * power_ratio(checked_level("the impulses' db", train.db))));
    const double period = period_samples("the impulses' every_symbols", train.every_symbols, link);
    const double length = link.sps * within("the impulses' length_symbols", train.length_symbols,
                                            0.001, train.every_symbols);
    generator source(link, use::impulses);
    const double start = period * 0x1p-64 * static_cast<double>(source.next());
    append(stages, [=, since = start, hit = std::vector<size_t>(),
                    noise = samples()](samples& block) mutable {
        hit.clear();
        for (size_t i = 0; i < block.size(); ++i) {
            if (since < length)
                hit.push_back(i);
            since += since + 1 < period ? 1 : 1 - period;
        }
        noise.resize(hit.size());
        source.fill_gaussian(noise);
        for (size_t i = 0; i < hit.size(); ++i)
            block[hit[i]] += rms * noise[i];
    });
}

//! Gaussian noise in a band: white samples at a rate of the band's width, interpolated.
class band_of_noise final : public stage
{
public:
    band_of_noise(neighbour band, generator source, const context& link)
        : d_source(source),
          d_carrier(cycles_per_sample("a neighbour's at_symbol_rates", band.at_symbol_rates, link,
                                      band.width_symbol_rates / 2)),
          d_interpolator(band.width_symbol_rates / link.sps,
                         -reach * link.sps / band.width_symbol_rates, reach),
          d_level(static_cast<float>(link.amplitude * amplitude_ratio(band.db) /
                                     std::sqrt(d_interpolator.white_gain())))
    {
    }

    void process(samples& block) override
    {
        for (symbol& sample : block) {
            while (d_used == d_ready.size()) {
                d_ready.resize(64);
                d_source.fill_gaussian(d_ready);
                d_interpolator.process(d_ready);
                d_used = 0;
            }
            sample += d_level * d_ready[d_used++] * d_carrier.next();
        }
    }

private:
    //! The skirts then end 4% of the width beyond each edge.
    static constexpr int reach = 32;

    generator d_source;
    oscillator d_carrier;
    resampler d_interpolator;
    float d_level;
    samples d_ready;
    size_t d_used = 0;
};

} // namespace

void add_interference(chain& stages, const impairments& wanted, const context& link)
{
    check_count("tones", wanted.tones.size());
    for (const tone spur : wanted.tones)
        add_tone(stages, spur, link);
    if (wanted.impulses)
        add_impulses(stages, *wanted.impulses, link);
    check_count("neighbours", wanted.neighbours.size());
    uint64_t index = 0;
    for (const neighbour band : wanted.neighbours) {
        checked_level("a neighbour's db", band.db);
        within("a neighbour's width_symbol_rates", band.width_symbol_rates, 0.01, link.sps);
        stages.push_back(
            std::make_unique<band_of_noise>(band, generator(link, use::neighbour, index++), link));
    }
}

} // namespace gr::apskshape::air
