// A mixer whose Q arm has the wrong gain g and phase p: Q' = g (Q cos p + I sin p).

#include "families.h"

namespace gr::apskshape::air
{
namespace
{

void add_mixer(chain& stages, iq_imbalance error, bool keep_power)
{
    const double gain = amplitude_ratio(within("an IQ imbalance's db", error.db, -20, 20));
    const double skew = within("an IQ imbalance's degrees", error.degrees, -60, 60) * M_PI / 180;
    // I and Q are uncorrelated, and have half the power each.
    const double scale = keep_power ? std::sqrt(2 / (1 + gain * gain)) : 1;
    const auto i_from_i = static_cast<float>(scale);
    const auto q_from_q = static_cast<float>(scale * gain * std::cos(skew));
    const auto q_from_i = static_cast<float>(scale * gain * std::sin(skew));
    append(stages, [=](samples& block) {
        for (symbol& x : block)
            x = { i_from_i * x.real(), q_from_q * x.imag() + q_from_i * x.real() };
    });
}

} // namespace

void add_tx_iq_imbalance(chain& stages, const impairments& wanted, const context& /*link*/)
{
    if (wanted.tx_iq)
        add_mixer(stages, *wanted.tx_iq, true);
}

void add_rx_iq_imbalance(chain& stages, const impairments& wanted, const context& /*link*/)
{
    if (wanted.rx_iq)
        add_mixer(stages, *wanted.rx_iq, false);
}

} // namespace gr::apskshape::air
