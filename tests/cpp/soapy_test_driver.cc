// A SoapySDR driver whose antenna is a file of 8-bit samples: "driver=apskshape_test". It transmits
// into air.cs8 in the current folder, or receives from it, and lists what it is told to set in
// air.cs8.settings. Its arguments:
//   model=NAME     whose controls it has: hackrf (the default), sdrplay, rtlsdr, plutosdr, bladerf,
//                  lime or usrp. A hackrf also discards the end of a transmission
//   cable=DB       in place of the file, an attenuator joins its own two ports
//   tx_air=FILE    in place of air.cs8 for one direction, such as a named pipe. Likewise rx_air
//   gap_at=N       after N samples, it overflows or underflows by 131,072
//   fault=KIND     throw, code, timeout, block or crash
//   fault_at=WHEN  open, start, stop, close, a count of samples, or gain: a change in mid-stream

#include "test_radio_cable.h"
#include "test_radio_controls.h"
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Registry.hpp>
#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <cmath>
#include <csignal>
#include <cstdint>
#include <fstream>
#include <iomanip>
#include <map>
#include <mutex>
#include <optional>
#include <stdexcept>
#include <string>
#include <thread>
#include <tuple>
#include <utility>
#include <vector>

namespace
{

using namespace test_radios;

constexpr size_t transfer_samples = 131072;
//! A HackRF's transfers that are still queued, and so never sent, when the stream closes.
constexpr size_t queued_transfers = 19;

std::string argument(const SoapySDR::Kwargs& arguments, const std::string& key,
                     const std::string& otherwise)
{
    return arguments.count(key) != 0 ? arguments.at(key) : otherwise;
}

//! One direction.
struct stream_state {
    int direction = 0;
    size_t channel = 0, samples = 0;
    std::atomic<bool> active = false, underflowed = false;
    bool has_had_gap = false;
    std::string path;
    std::fstream file;
    std::vector<char> queue;
    std::chrono::steady_clock::time_point start;
};

stream_state& state_of(SoapySDR::Stream* stream)
{
    return *reinterpret_cast<stream_state*>(stream);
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
        d_streams[SOAPY_SDR_TX].path = argument(arguments, "tx_air", d_path);
        d_streams[SOAPY_SDR_RX].path = argument(arguments, "rx_air", d_path);
        if (arguments.count("gap_at") != 0)
            d_gap_at = std::stoul(arguments.at("gap_at"));
        if (arguments.count("cable") != 0)
            d_cable.emplace(std::stod(arguments.at("cable")));
        if (d_fault_at.find_first_not_of("0123456789") == std::string::npos)
            d_fault_sample = std::stoul(d_fault_at);
        fail_if_at("open");
        log("opened", "true");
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

    size_t getNumChannels(int direction) const override
    {
        return gains(direction).empty() ? 0 : d_controls.channels;
    }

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

    void setGain(int direction, size_t channel, const std::string& name, double gain) override
    {
        if (d_streams.at(direction).active)
            fail_if_at("gain");
        if (!d_agc || direction == SOAPY_SDR_TX)
            set(direction, channel, name, gain);
    }

    double getGain(int direction, size_t channel, const std::string& name) const override
    {
        return get(direction, channel, name);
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

    void setFrequency(int direction, size_t channel, double frequency,
                      const SoapySDR::Kwargs& /*arguments*/) override
    {
        set(direction, channel, "frequency", frequency);
    }

    //! The oscillator moves in steps of 1 kHz.
    void setFrequency(int direction, size_t channel, const std::string& name, double frequency,
                      const SoapySDR::Kwargs& /*arguments*/) override
    {
        set(direction, channel, name, name == "RF" ? 1e3 * std::round(frequency / 1e3) : frequency);
    }

    double getFrequency(int direction, size_t channel, const std::string& name) const override
    {
        return get(direction, channel, name);
    }

    RangeList getSampleRateRange(int /*direction*/, size_t /*channel*/) const override
    {
        return d_controls.rates;
    }

    //! Both directions share it.
    void setSampleRate(int /*direction*/, size_t /*channel*/, double rate) override
    {
        const double clock = d_controls.master_clock;
        d_rate = clock > 0 ? clock / std::round(clock / rate) : rate;
    }

    double getSampleRate(int /*direction*/, size_t /*channel*/) const override { return d_rate; }
    double getMasterClockRate() const override { return d_controls.master_clock; }

    RangeList getBandwidthRange(int /*direction*/, size_t /*channel*/) const override
    {
        return d_controls.bandwidths;
    }

    void setBandwidth(int direction, size_t channel, double bandwidth) override
    {
        set(direction, channel, "bandwidth", bandwidth);
    }

    double getBandwidth(int direction, size_t channel) const override
    {
        return get(direction, channel, "bandwidth");
    }

    names listAntennas(int /*direction*/, size_t /*channel*/) const override
    {
        return d_controls.antennas;
    }

    void setAntenna(int direction, size_t channel, const std::string& name) override
    {
        log(prefix(direction, channel) + "antenna", name);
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

    SoapySDR::Stream* setupStream(int direction, const std::string& format,
                                  const std::vector<size_t>& channels,
                                  const SoapySDR::Kwargs& /*arguments*/) override
    {
        if (format != SOAPY_SDR_CF32 || channels.size() != 1)
            throw std::runtime_error("a stream is one channel of CF32");
        stream_state& stream = d_streams.at(direction);
        stream.direction = direction;
        stream.channel = channels[0];
        const auto way = direction == SOAPY_SDR_TX ? std::ios::out : std::ios::in;
        if (!d_cable)
            stream.file.open(stream.path, std::ios::binary | way);
        return reinterpret_cast<SoapySDR::Stream*>(&stream);
    }

    size_t getStreamMTU(SoapySDR::Stream* /*stream*/) const override { return transfer_samples; }

    int activateStream(SoapySDR::Stream* stream, int /*flags*/, long long /*time*/,
                       size_t /*count*/) override
    {
        // gr-soapy ignores the code, and goes on to use a stream that does not work.
        const int code = fail_if_at("start");
        if (code != 0)
            d_fault_sample = 0;
        set_active(state_of(stream), true);
        return code;
    }

    int deactivateStream(SoapySDR::Stream* stream, int /*flags*/, long long /*time*/) override
    {
        const int code = fail_if_at("stop");
        set_active(state_of(stream), false);
        return code;
    }

    int writeStream(SoapySDR::Stream* handle, const void* const* buffers, size_t count,
                    int& /*flags*/, long long /*time*/, long /*timeout*/) override
    {
        stream_state& stream = state_of(handle);
        if (stream.samples >= d_fault_sample)
            return fail();
        if (stream.samples < d_gap_at)
            count = std::min(count, d_gap_at - stream.samples);
        const auto* const parts = static_cast<const float*>(buffers[0]);
        if (d_cable)
            d_cable->send(parts, count, total_gain(stream));
        else
            write_air(stream, parts, count);
        return keep_time(stream, count);
    }

    int readStreamStatus(SoapySDR::Stream* stream, size_t& /*channels*/, int& /*flags*/,
                         long long& /*time*/, long /*timeout*/) override
    {
        return state_of(stream).underflowed.exchange(false) ? SOAPY_SDR_UNDERFLOW
                                                            : SOAPY_SDR_TIMEOUT;
    }

    int readStream(SoapySDR::Stream* handle, void* const* buffers, size_t count, int& /*flags*/,
                   long long& /*time*/, long /*timeout*/) override
    {
        stream_state& stream = state_of(handle);
        if (!stream.active)
            return SOAPY_SDR_TIMEOUT;
        if (stream.samples >= d_fault_sample)
            return fail();
        const size_t most = std::min(transfer_samples, static_cast<size_t>(d_rate / 20));
        count = std::min({ count, most, d_fault_sample - stream.samples });
        auto* const parts = static_cast<float*>(buffers[0]);
        if (d_cable) {
            count = d_cable->receive(parts, count, total_gain(stream));
            return count == 0 ? SOAPY_SDR_TIMEOUT : keep_time(stream, count);
        }
        if (is_gap_due(stream)) {
            stream.file.ignore(2 * transfer_samples);
            return SOAPY_SDR_OVERFLOW;
        }
        std::vector<char> bytes(2 * count);
        stream.file.read(bytes.data(), static_cast<std::streamsize>(bytes.size()));
        constexpr float dc_spike = 0.06F;
        std::transform(bytes.begin(), bytes.end(), parts, [](char byte) {
            return static_cast<float>(static_cast<int8_t>(byte)) / 127 + dc_spike;
        });
        return keep_time(stream, count);
    }

private:
    const gain_elements& gains(int direction) const
    {
        return direction == SOAPY_SDR_TX ? d_controls.tx_gains : d_controls.rx_gains;
    }

    double total_gain(const stream_state& stream) const
    {
        return Device::getGain(stream.direction, stream.channel);
    }

    //! The list names the direction where both are in use, and any channel but the first.
    std::string prefix(int direction, size_t channel) const
    {
        const std::string way = direction == SOAPY_SDR_TX ? "tx:" : "rx:";
        return (d_cable ? way : "") + (channel == 0 ? "" : std::to_string(channel) + ":");
    }

    template <typename Value>
    void log(const std::string& name, const Value& value) const
    {
        std::ofstream(d_path + ".settings", std::ios::app)
            << name << ' ' << std::setprecision(12) << value << '\n';
    }

    void set(int direction, size_t channel, const std::string& name, double value)
    {
        const std::lock_guard lock(d_values_mutex);
        d_values[{ direction, channel, name }] = value;
        log(prefix(direction, channel) + name, value);
    }

    double get(int direction, size_t channel, const std::string& name) const
    {
        const std::lock_guard lock(d_values_mutex);
        const auto found = d_values.find({ direction, channel, name });
        return found == d_values.end() ? 0 : found->second;
    }

    void set_active(stream_state& stream, bool active)
    {
        stream.active = active;
        if (d_cable)
            stream.direction == SOAPY_SDR_TX ? d_cable->key(active) : d_cable->listen(active);
        log(prefix(stream.direction, stream.channel) + "streaming", active ? "true" : "false");
    }

    bool is_gap_due(stream_state& stream) const
    {
        return stream.samples >= d_gap_at && !std::exchange(stream.has_had_gap, true);
    }

    void write_air(stream_state& stream, const float* parts, size_t count) const
    {
        std::vector<char>& queue = stream.queue;
        if (is_gap_due(stream)) {
            queue.resize(queue.size() + 2 * transfer_samples);
            stream.underflowed = true;
        }
        const size_t held = queue.size();
        queue.resize(held + 2 * count);
        // No saturation: a value beyond full scale wraps round.
        std::transform(parts, parts + 2 * count, queue.data() + held,
                       [](float part) { return static_cast<char>(static_cast<int>(part * 127)); });
        const size_t unit = d_model == "hackrf" ? 2 * transfer_samples : 2;
        const size_t kept = d_model == "hackrf" ? queued_transfers : 0, units = queue.size() / unit;
        const auto bytes = static_cast<std::ptrdiff_t>((units - std::min(units, kept)) * unit);
        stream.file.write(queue.data(), bytes).flush();
        queue.erase(queue.begin(), queue.begin() + bytes);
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

    int keep_time(stream_state& stream, size_t count) const
    {
        if (stream.samples == 0)
            stream.start = std::chrono::steady_clock::now();
        stream.samples += count;
        const double seconds = static_cast<double>(stream.samples) / d_rate;
        std::this_thread::sleep_until(stream.start + std::chrono::duration<double>(seconds));
        return static_cast<int>(count);
    }

    std::string d_path = "air.cs8", d_model, d_fault, d_fault_at;
    controls d_controls;
    bool d_agc;
    mutable std::mutex d_values_mutex;
    std::map<std::tuple<int, size_t, std::string>, double> d_values;
    std::array<stream_state, 2> d_streams;
    std::optional<cable> d_cable;
    double d_rate = 2e6;
    size_t d_gap_at = SIZE_MAX;
    std::atomic<size_t> d_fault_sample = SIZE_MAX;
};

SoapySDR::KwargsList find(const SoapySDR::Kwargs& arguments) { return { arguments }; }
SoapySDR::Device* make(const SoapySDR::Kwargs& arguments) { return new test_radio(arguments); }

// NOLINTNEXTLINE(bugprone-throwing-static-initialization): this is how a driver registers
const SoapySDR::Registry registration("apskshape_test", find, make, SOAPY_SDR_ABI_VERSION);

} // namespace
