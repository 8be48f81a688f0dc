// A SoapySDR driver whose antenna is a file of 8-bit samples: "driver=apskshape_test". It transmits
// into air.cs8 in the current folder, or receives from it, and lists what it is told to set in
// air.cs8.settings. It streams as a HackRF does. Its arguments:
//   model=NAME     whose controls it has: hackrf (the default), sdrplay, rtlsdr, plutosdr, bladerf
//                  or lime
//   overflow_at=N  loses a transfer after N samples
//   fault=KIND     throw, code, timeout, block or crash
//   fault_at=WHEN  open, start, stop, close, or a count of samples

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Registry.hpp>
#include <algorithm>
#include <chrono>
#include <cmath>
#include <csignal>
#include <fstream>
#include <iomanip>
#include <thread>

namespace
{

using SoapySDR::ArgInfo;
using SoapySDR::Range;
using SoapySDR::RangeList;
using names = std::vector<std::string>;
using gain_elements = std::vector<std::pair<std::string, Range>>;

constexpr size_t transfer_samples = 131072;
//! Transfers that are still queued, and so never sent, when the stream closes.
constexpr size_t queued_transfers = 15;

//! What one of the real drivers offers.
struct controls {
    gain_elements rx_gains, tx_gains;
    RangeList rates, bandwidths;
    names antennas, clocks, tuners;
    SoapySDR::ArgInfoList settings, channel_settings;
    //! It starts switched on, and gains are ignored while it is.
    bool has_agc = false;
};

RangeList megahertz(const std::vector<double>& values)
{
    RangeList list;
    for (const double value : values)
        list.emplace_back(value * 1e6, value * 1e6);
    return list;
}

ArgInfo setting(const std::string& key, ArgInfo::Type type, const names& options = {},
                const Range& range = {})
{
    ArgInfo info;
    info.key = key;
    info.type = type;
    info.options = options;
    info.range = range;
    return info;
}

controls controls_of(const std::string& model)
{
    controls c;
    c.tuners = { "RF" };
    c.rates = { { 0.5e6, 61.44e6 } };
    c.has_agc = model != "hackrf" && model != "lime";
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
    } else {
        throw std::runtime_error("no such model");
    }
    return c;
}

std::string argument(const SoapySDR::Kwargs& arguments, const std::string& key,
                     const std::string& otherwise)
{
    return arguments.count(key) != 0 ? arguments.at(key) : otherwise;
}

class test_radio final : public SoapySDR::Device
{
public:
    explicit test_radio(const SoapySDR::Kwargs& arguments)
        : d_model(argument(arguments, "model", "hackrf")),
          d_fault(argument(arguments, "fault", "")),
          d_fault_at(argument(arguments, "fault_at", "never")), d_controls(controls_of(d_model)),
          d_agc(d_controls.has_agc)
    {
        if (arguments.count("overflow_at") != 0)
            d_overflow_at = std::stoul(arguments.at("overflow_at"));
        if (d_fault_at.find_first_not_of("0123456789") == std::string::npos)
            d_fault_sample = std::stoul(d_fault_at);
        fail_if_at("open");
    }

    test_radio(const test_radio&) = delete;
    test_radio(test_radio&&) = delete;
    test_radio& operator=(const test_radio&) = delete;
    test_radio& operator=(test_radio&&) = delete;

    ~test_radio() override // NOLINT(bugprone-exception-escape): a fault, if asked for
    {
        fail_if_at("close");
        log("closed", "true");
    }

    size_t getNumChannels(int /*direction*/) const override { return 1; }
    bool getFullDuplex(int /*direction*/, size_t /*channel*/) const override { return false; }

    names listGains(int direction, size_t /*channel*/) const override
    {
        names list;
        for (const auto& element : gains(direction))
            list.push_back(element.first);
        return list;
    }

    Range getGainRange(int direction, size_t /*channel*/, const std::string& name) const override
    {
        for (const auto& element : gains(direction))
            if (element.first == name)
                return element.second;
        return {};
    }

    bool hasGainMode(int direction, size_t /*channel*/) const override
    {
        return d_controls.has_agc && direction == SOAPY_SDR_RX;
    }

    void setGainMode(int /*direction*/, size_t /*channel*/, bool automatic) override
    {
        d_agc = automatic;
        log("agc", automatic);
    }

    void setGain(int direction, size_t /*channel*/, const std::string& name, double gain) override
    {
        if (!d_agc || direction == SOAPY_SDR_TX)
            log(name, gain);
    }

    //! A HackRF's amplifier comes on from 24 dB in transmit and from 52 dB in receive.
    void setGain(int direction, size_t channel, double gain) override
    {
        if (d_model != "hackrf") {
            Device::setGain(direction, channel, gain);
            return;
        }
        const int total = static_cast<int>(gain);
        const int amplifier = total >= (direction == SOAPY_SDR_TX ? 24 : 52) ? 14 : 0;
        const int rest = total - amplifier;
        log("AMP", amplifier);
        if (direction == SOAPY_SDR_TX) {
            log("VGA", rest);
            return;
        }
        const int vga = total <= 65 ? rest / 6 * 2 : rest * 40 / 62;
        log("VGA", vga);
        log("LNA", rest - vga);
    }

    names listFrequencies(int /*direction*/, size_t /*channel*/) const override
    {
        return d_controls.tuners;
    }

    RangeList getFrequencyRange(int /*direction*/, size_t /*channel*/) const override
    {
        return { { 1e6, 6e9 } };
    }

    RangeList getFrequencyRange(int direction, size_t channel,
                                const std::string& name) const override
    {
        return name == "BB" ? RangeList{ { -10e6, 10e6 } } : getFrequencyRange(direction, channel);
    }

    void setFrequency(int /*direction*/, size_t /*channel*/, double frequency,
                      const SoapySDR::Kwargs& /*arguments*/) override
    {
        log("frequency", frequency);
    }

    //! The oscillator moves in steps of 1 kHz.
    void setFrequency(int /*direction*/, size_t /*channel*/, const std::string& name,
                      double frequency, const SoapySDR::Kwargs& /*arguments*/) override
    {
        d_tuned[name] = name == "RF" ? 1e3 * std::round(frequency / 1e3) : frequency;
        log(name, d_tuned[name]);
    }

    double getFrequency(int /*direction*/, size_t /*channel*/,
                        const std::string& name) const override
    {
        return d_tuned.count(name) != 0 ? d_tuned.at(name) : 0;
    }

    RangeList getSampleRateRange(int /*direction*/, size_t /*channel*/) const override
    {
        return d_controls.rates;
    }

    void setSampleRate(int /*direction*/, size_t /*channel*/, double rate) override
    {
        d_rate = rate;
    }

    double getSampleRate(int /*direction*/, size_t /*channel*/) const override { return d_rate; }

    RangeList getBandwidthRange(int /*direction*/, size_t /*channel*/) const override
    {
        return d_controls.bandwidths;
    }

    void setBandwidth(int /*direction*/, size_t /*channel*/, double bandwidth) override
    {
        log("bandwidth", bandwidth);
    }

    names listAntennas(int /*direction*/, size_t /*channel*/) const override
    {
        return d_controls.antennas;
    }

    void setAntenna(int /*direction*/, size_t /*channel*/, const std::string& name) override
    {
        log("antenna", name);
    }

    names listClockSources() const override { return d_controls.clocks; }
    void setClockSource(const std::string& source) override { log("clock", source); }

    SoapySDR::ArgInfoList getSettingInfo() const override { return d_controls.settings; }
    void writeSetting(const std::string& key, const std::string& value) override
    {
        log(key, value);
    }

    SoapySDR::ArgInfoList getSettingInfo(int /*direction*/, size_t /*channel*/) const override
    {
        return d_controls.channel_settings;
    }

    void writeSetting(int /*direction*/, size_t /*channel*/, const std::string& key,
                      const std::string& value) override
    {
        log("channel:" + key, value);
    }

    int activateStream(SoapySDR::Stream* /*stream*/, int /*flags*/, long long /*time*/,
                       size_t /*count*/) override
    {
        // gr-soapy ignores the code, and goes on to use a stream that does not work.
        const int code = fail_if_at("start");
        if (code != 0)
            d_fault_sample = 0;
        log("streaming", "true");
        return code;
    }

    int deactivateStream(SoapySDR::Stream* /*stream*/, int /*flags*/, long long /*time*/) override
    {
        const int code = fail_if_at("stop");
        log("streaming", "false");
        return code;
    }

    SoapySDR::Stream* setupStream(int direction, const std::string& format,
                                  const std::vector<size_t>& /*channels*/,
                                  const SoapySDR::Kwargs& /*arguments*/) override
    {
        if (format != SOAPY_SDR_CF32 || d_file.is_open())
            throw std::runtime_error("one CF32 stream at a time: the radio is half duplex");
        d_file.open(d_path,
                    std::ios::binary | (direction == SOAPY_SDR_TX ? std::ios::out : std::ios::in));
        return reinterpret_cast<SoapySDR::Stream*>(this);
    }

    size_t getStreamMTU(SoapySDR::Stream* /*stream*/) const override { return transfer_samples; }

    int writeStream(SoapySDR::Stream* /*stream*/, const void* const* buffers, size_t count,
                    int& /*flags*/, long long /*time*/, long /*timeout*/) override
    {
        if (d_samples >= d_fault_sample)
            return fail();
        // No saturation: a value beyond full scale wraps round.
        const auto* const parts = static_cast<const float*>(buffers[0]);
        for (size_t i = 0; i < 2 * count; ++i)
            d_queue.push_back(static_cast<char>(static_cast<int>(parts[i] * 127)));
        constexpr std::ptrdiff_t transfer_bytes = 2 * transfer_samples;
        while (d_queue.size() >= (queued_transfers + 1) * transfer_bytes) {
            d_file.write(d_queue.data(), transfer_bytes).flush();
            d_queue.erase(d_queue.begin(), d_queue.begin() + transfer_bytes);
        }
        keep_time(count);
        return static_cast<int>(count);
    }

    int readStream(SoapySDR::Stream* /*stream*/, void* const* buffers, size_t count, int& /*flags*/,
                   long long& /*time*/, long /*timeout*/) override
    {
        if (d_samples >= d_fault_sample)
            return fail();
        const size_t most = std::min(transfer_samples, static_cast<size_t>(d_rate / 20));
        count = std::min({ count, most, d_fault_sample - d_samples });
        if (d_samples >= d_overflow_at) {
            d_overflow_at = SIZE_MAX;
            d_file.ignore(2 * transfer_samples);
            return SOAPY_SDR_OVERFLOW;
        }
        std::vector<char> bytes(2 * count);
        d_file.read(bytes.data(), static_cast<std::streamsize>(bytes.size()));
        constexpr float dc_spike = 0.06F;
        std::transform(bytes.begin(), bytes.end(), static_cast<float*>(buffers[0]), [](char byte) {
            return static_cast<float>(static_cast<int8_t>(byte)) / 127 + dc_spike;
        });
        keep_time(count);
        return static_cast<int>(count);
    }

private:
    const gain_elements& gains(int direction) const
    {
        return direction == SOAPY_SDR_TX ? d_controls.tx_gains : d_controls.rx_gains;
    }

    template <typename Value>
    void log(const std::string& name, const Value& value) const
    {
        std::ofstream(d_path + ".settings", std::ios::app)
            << name << ' ' << std::setprecision(12) << value << '\n';
    }

    int fail_if_at(const std::string& moment) const { return d_fault_at == moment ? fail() : 0; }

    int fail() const
    {
        log("failed", "true");
        if (d_fault == "throw")
            throw std::runtime_error("the cable fell out");
        if (d_fault == "code")
            return SOAPY_SDR_STREAM_ERROR;
        if (d_fault == "crash")
            (void)std::raise(SIGKILL); // leaves no core file
        while (d_fault == "block")
            std::this_thread::sleep_for(std::chrono::seconds(1));
        std::this_thread::sleep_for(std::chrono::milliseconds(100));
        return SOAPY_SDR_TIMEOUT;
    }

    void keep_time(size_t count)
    {
        if (d_samples == 0)
            d_start = std::chrono::steady_clock::now();
        d_samples += count;
        std::this_thread::sleep_until(
            d_start + std::chrono::duration<double>(static_cast<double>(d_samples) / d_rate));
    }

    std::string d_path = "air.cs8", d_model, d_fault, d_fault_at;
    controls d_controls;
    bool d_agc;
    std::map<std::string, double> d_tuned;
    std::fstream d_file;
    std::vector<char> d_queue;
    double d_rate = 2e6;
    size_t d_samples = 0, d_overflow_at = SIZE_MAX, d_fault_sample = SIZE_MAX;
    std::chrono::steady_clock::time_point d_start;
};

SoapySDR::KwargsList find(const SoapySDR::Kwargs& arguments) { return { arguments }; }
SoapySDR::Device* make(const SoapySDR::Kwargs& arguments) { return new test_radio(arguments); }

// NOLINTBEGIN(bugprone-throwing-static-initialization): this is how a driver registers
const SoapySDR::Registry registration("apskshape_test", find, make, SOAPY_SDR_ABI_VERSION);
// For the manual's command alone. The other name can never reach a real radio.
const SoapySDR::Registry alias("hackrf", find, make, SOAPY_SDR_ABI_VERSION);
// NOLINTEND(bugprone-throwing-static-initialization)

} // namespace
