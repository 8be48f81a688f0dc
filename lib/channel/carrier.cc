// The carrier's phase and frequency, and how the frequency moves: a Doppler ramp, and steps.

#include "angle.h"
#include "families.h"
#include "toggle.h"

namespace gr::apskshape::air
{
namespace
{

void add_offset(chain& stages, const impairments& wanted, const context& link)
{
    const symbol start = phasor(angle_of_radians(within("phase_rad", wanted.phase_rad, -1e3, 1e3)));
    oscillator carrier(cycles_per_sample("offset_symbol_rates", wanted.offset_symbol_rates, link));
    if (wanted.phase_rad == 0 && wanted.offset_symbol_rates == 0)
        return;
    append(stages, [=](samples& block) mutable {
        for (symbol& sample : block)
            sample *= start * carrier.next();
    });
}

// The frequency, in cycles a sample, rises from 0 by `slope` each sample. It turns round at the
// limit on either side. Taking it at the middle of each sample makes the phase pi slope n^2.
void add_drift(chain& stages, const impairments& wanted, const context& link)
{
    const double slope =
        within("drift_symbol_rates_per_symbol", wanted.drift_symbol_rates_per_symbol, -1e-3, 1e-3) /
        (link.sps * link.sps);
    const auto stated = wanted.drift_limit_symbol_rates;
    const double limit = stated ? within("drift_limit_symbol_rates", *stated, 1e-9, 128) : 0;
    if (slope == 0)
        return;
    append(stages,
           [slope, limit = limit / link.sps, time = 0.5, phase = angle()](samples& block) mutable {
               for (symbol& sample : block) {
                   sample *= phasor(phase);
                   double frequency = slope * time++;
                   if (limit > 0) // folds the line into a triangle wave
                       frequency = std::abs(std::remainder(frequency + limit, 4 * limit)) - limit;
                   phase += angle_of_turns(frequency);
               }
           });
}

void add_steps(chain& stages, frequency_toggle steps, const context& link)
{
    const angle step = angle_of_turns(
        cycles_per_sample("the frequency steps' symbol_rates", steps.symbol_rates, link));
    toggle raised(period_samples("the frequency steps' every_symbols", steps.every_symbols, link));
    append(stages, [=, phase = angle()](samples& block) mutable {
        for (symbol& sample : block) {
            sample *= phasor(phase);
            phase += raised.next() ? step : 0;
        }
    });
}

} // namespace

void add_carrier(chain& stages, const impairments& wanted, const context& link)
{
    add_offset(stages, wanted, link);
    add_drift(stages, wanted, link);
    if (wanted.frequency_steps)
        add_steps(stages, *wanted.frequency_steps, link);
}

} // namespace gr::apskshape::air
