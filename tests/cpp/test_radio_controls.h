#pragma once

#include <SoapySDR/Types.hpp>
#include <cstddef>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace test_radios
{

using SoapySDR::ArgInfo;
using SoapySDR::Range;
using SoapySDR::RangeList;
using names = std::vector<std::string>;
using gain_elements = std::vector<std::pair<std::string, Range>>;

//! What one of the real drivers offers.
struct controls {
    gain_elements rx_gains, tx_gains;
    RangeList rates, bandwidths;
    names antennas, clocks, tuners;
    SoapySDR::ArgInfoList settings, channel_settings;
    //! It starts switched on, and gains are ignored while it is.
    bool has_agc = false;
    size_t channels = 1;
    //! If there is one, the sample rate is a whole fraction of it.
    double master_clock = 0;
};

inline RangeList megahertz(const std::vector<double>& values)
{
    RangeList list;
    for (const double value : values)
        list.emplace_back(value * 1e6, value * 1e6);
    return list;
}

inline ArgInfo setting(const std::string& key, ArgInfo::Type type, const names& options = {},
                       const Range& range = {})
{
    ArgInfo info;
    info.key = key;
    info.type = type;
    info.options = options;
    info.range = range;
    return info;
}

inline controls controls_of(const std::string& model)
{
    controls c;
    c.tuners = { "RF" };
    c.rates = { { 0.5e6, 61.44e6 } };
    c.has_agc = model != "hackrf" && model != "lime" && model != "usrp";
    if (model == "hackrf") {
        c.rx_gains = { { "LNA", { 0, 40, 8 } }, { "AMP", { 0, 14, 14 } }, { "VGA", { 0, 62, 2 } } };
        c.tx_gains = { { "VGA", { 0, 47, 1 } }, { "AMP", { 0, 14, 14 } } };
        c.rates.clear();
        for (int rate = 1; rate <= 20; ++rate)
            c.rates.emplace_back(rate * 1e6, rate * 1e6);
        c.bandwidths =
            megahertz({ 1.75, 2.5, 3.5, 5, 5.5, 6, 7, 8, 9, 10, 12, 14, 15, 20, 24, 28 });
        c.antennas = { "TX/RX" };
        c.settings = { setting("bias_tx", ArgInfo::BOOL) };
    } else if (model == "sdrplay") {
        c.rx_gains = { { "IFGR", { 20, 59 } }, { "RFGR", { 0, 9 } } };
        c.bandwidths = megahertz({ 0.2, 0.3, 0.6, 1.536, 5, 6, 7, 8 });
        c.settings = { setting("biasT_ctrl", ArgInfo::BOOL) };
    } else if (model == "rtlsdr") {
        c.rx_gains = { { "TUNER", { 0, 49.6 } } };
        c.rates = { { 225001, 300000 }, { 900001, 3.2e6 } };
        c.bandwidths = { { 0, 8e6 } };
        c.settings = { setting("biastee", ArgInfo::BOOL),
                       setting("direct_samp", ArgInfo::STRING, { "0", "1", "2" }) };
    } else if (model == "plutosdr") {
        c.rx_gains = { { "PGA", { 0, 73 } } };
        c.tx_gains = { { "PGA", { 0, 89 } } };
        c.bandwidths = megahertz({ 0.2, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10 });
    } else if (model == "bladerf") {
        c.rx_gains = c.tx_gains = { { "full", { 0, 60 } } };
        c.bandwidths = { { 0.2e6, 56e6 } };
        c.clocks = { "internal", "ref_in" };
        c.settings = { setting("biastee_rx", ArgInfo::BOOL), setting("biastee_tx", ArgInfo::BOOL) };
    } else if (model == "lime") {
        c.rx_gains = { { "TIA", { 0, 12 } }, { "LNA", { 0, 30 } }, { "PGA", { -12, 19 } } };
        c.tx_gains = { { "PAD", { 0, 52 } }, { "IAMP", { -12, 12 } } };
        c.bandwidths = { { 5e6, 40e6 }, { 50e6, 130e6 } };
        c.antennas = { "LNAH", "LNAL", "LNAW", "BAND1", "BAND2" };
        c.clocks = { "internal", "external" };
        c.tuners = { "RF", "BB" };
        c.channel_settings = { setting("CALIBRATE", ArgInfo::FLOAT, {}, { 2.5e6, 120e6 }) };
    } else if (model == "usrp") {
        c.rx_gains = { { "PGA", { 0, 76, 1 } } };
        c.tx_gains = { { "PGA", { 0, 89.75, 0.25 } } };
        c.bandwidths = { { 0.2e6, 56e6 } };
        c.antennas = { "TX/RX", "RX2" };
        c.clocks = { "internal", "external" };
        c.tuners = { "RF", "BB" };
        c.channels = 2;
        c.master_clock = 40e6;
    } else {
        throw std::runtime_error("no such model");
    }
    return c;
}

} // namespace test_radios
