// A receiver's unsteady gain: an AGC that steps, and ripple. They act on the noise too.

#include "angle.h"
#include "families.h"
#include "toggle.h"

namespace gr::apskshape::air
{

void add_gain_changes(chain& stages, const impairments& wanted, const context& link)
{
    if (const auto steps = wanted.gain_steps) {
        const auto gain =
            static_cast<float>(amplitude_ratio(within("the gain steps' db", steps->db, -60, 60)));
        toggle stepped(period_samples("the gain steps' every_symbols", steps->every_symbols, link));
        append(stages, [=](samples& block) mutable {
            for (symbol& sample : block)
                sample *= stepped.next() ? gain : 1;
        });
    }
    if (const auto ripple = wanted.gain_ripple) {
        const auto nepers =
            static_cast<float>(within("the gain ripple's db", ripple->db, -60, 60) * M_LN10 / 20);
        oscillator wave(
            1 / period_samples("the gain ripple's period_symbols", ripple->period_symbols, link));
        append(stages, [=](samples& block) mutable {
            for (symbol& sample : block)
                sample *= std::exp(nepers * wave.next().imag());
        });
    }
}

} // namespace gr::apskshape::air
