#pragma once

#include "stage.h"

// Each function checks its settings, and appends the stages that they need, if any. Each group has
// a file. Those that act before the noise keep the signal's mean power.

namespace gr::apskshape::air
{

void add_clock(chain& stages, const impairments& wanted, const context& link);

void add_tx_filter(chain& stages, const impairments& wanted, const context& link);
void add_rx_filter(chain& stages, const impairments& wanted, const context& link);

void add_tx_iq_imbalance(chain& stages, const impairments& wanted, const context& link);
void add_rx_iq_imbalance(chain& stages, const impairments& wanted, const context& link);

void add_amplifier(chain& stages, const impairments& wanted, const context& link);

void add_echoes(chain& stages, const impairments& wanted, const context& link);
void add_fading(chain& stages, const impairments& wanted, const context& link);

void add_carrier(chain& stages, const impairments& wanted, const context& link);
void add_phase_noise(chain& stages, const impairments& wanted, const context& link);

void add_noise(chain& stages, const impairments& wanted, const context& link);
void add_interference(chain& stages, const impairments& wanted, const context& link);

void add_gain_changes(chain& stages, const impairments& wanted, const context& link);
void add_converter(chain& stages, const impairments& wanted, const context& link);

} // namespace gr::apskshape::air
