// More than one path: fixed echoes, and a second ray that fades the signal.

#include "angle.h"
#include "families.h"
#include "linear_filter.h"
#include "random.h"

namespace gr::apskshape::air
{

void add_echoes(chain& stages, const impairments& wanted, const context& link)
{
    if (wanted.echoes.empty())
        return;
    check_count("echoes", wanted.echoes.size());
    context first_stream = link; // the walls stay where they are from one stream to the next
    first_stream.stream = 0;
    generator phases(first_stream, use::echoes);
    impulse_response taps(link);
    taps.add_path(0, 1);
    for (const echo& path : wanted.echoes) {
        const double drawn = 360 * 0x1p-64 * static_cast<double>(phases.next());
        const double degrees = within("an echo's degrees", path.degrees.value_or(drawn), -720, 720);
        taps.add_path(link.sps * within("an echo's delay_symbols", path.delay_symbols, -1000, 1000),
                      std::polar(amplitude_ratio(checked_level("an echo's db", path.db)),
                                 degrees * M_PI / 180));
    }
    std::optional<impulse_response> earlier;
    if (const auto cutoff = wanted.tx_filter_symbol_rates)
        earlier = analogue_filter("tx_filter_symbol_rates", *cutoff, link);
    taps.keep_power(earlier ? &*earlier : nullptr);
    stages.push_back(taps.filter());
}

void add_fading(chain& stages, const impairments& wanted, const context& link)
{
    if (!wanted.fading)
        return;
    const double ratio = amplitude_ratio(checked_level("the fading's db", wanted.fading->db));
    const auto direct = static_cast<float>(1 / std::hypot(1, ratio));
    const auto second = static_cast<float>(ratio / std::hypot(1, ratio));
    oscillator turning(
        1 / period_samples("the fading's period_symbols", wanted.fading->period_symbols, link));
    append(stages, [=](samples& block) mutable {
        for (symbol& sample : block)
            sample *= direct + second * turning.next();
    });
}

} // namespace gr::apskshape::air
