#pragma once

#include <optional>
#include <utility>
#include <vector>

namespace gr::apskshape::air
{

// Times are in symbols and frequencies in symbol rates, so that a channel is the same at any sample
// rate. A level in dB is relative to the wanted signal, unless its comment says otherwise.

struct iq_imbalance {
    double db, degrees;
};

struct echo {
    double delay_symbols, db;
    std::optional<double> degrees; //!< Drawn from the seed if absent.
};

struct cycle {
    double db, period_symbols;
};

struct frequency_toggle {
    double symbol_rates, every_symbols;
};

struct gain_toggle {
    double db, every_symbols;
};

struct phase_noise_mask {
    double baud;
    std::vector<std::pair<double, double>> points; //!< Hz, and single-sideband dBc/Hz.
};

struct tone {
    double db, at_symbol_rates;
};

struct impulse_train {
    double db; //!< The power within one symbol rate of bandwidth, while an impulse lasts.
    double length_symbols, every_symbols;
};

struct neighbour {
    double db, at_symbol_rates, width_symbol_rates;
};

//! All that a channel does apart from noise, in the order in which it acts. See docs/channel.md.
struct impairments {
    // The transmitter
    double clock_ppm = 0, delay_symbols = 0;
    std::optional<double> tx_filter_symbol_rates;
    std::optional<iq_imbalance> tx_iq;
    std::optional<double> amplifier_backoff_db;

    // The path, and the oscillators of both ends
    std::vector<echo> echoes;
    std::optional<cycle> fading;
    double phase_rad = 0, offset_symbol_rates = 0, drift_symbol_rates_per_symbol = 0;
    std::optional<double> drift_limit_symbol_rates;
    std::optional<frequency_toggle> frequency_steps;
    double phase_walk_rad_per_symbol = 0;
    std::optional<phase_noise_mask> phase_mask;

    // What comes in with the noise
    std::vector<tone> tones;
    std::optional<impulse_train> impulses;
    std::vector<neighbour> neighbours;

    // The receiver
    std::optional<iq_imbalance> rx_iq;
    std::optional<double> rx_filter_symbol_rates;
    std::optional<gain_toggle> gain_steps;
    std::optional<cycle> gain_ripple;
    std::optional<double> dc_db;
    std::optional<double> clip_db; //!< Above the rms of all that is received.
    std::optional<int> bits;
};

} // namespace gr::apskshape::air
