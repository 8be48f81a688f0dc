// A SoapySDR driver with a HackRF's limits, whose antenna is a file of 8-bit samples:
// "driver=apskshape_test". It transmits into air.cs8 in the current folder, or receives from it.

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Registry.hpp>
#include <algorithm>
#include <chrono>
#include <cmath>
#include <fstream>
#include <thread>

namespace
{

constexpr size_t transfer_samples = 131072;
//! Transfers that are still queued, and so never sent, when the stream closes.
constexpr size_t queued_transfers = 15;

class test_radio final : public SoapySDR::Device
{
public:
    explicit test_radio(const SoapySDR::Kwargs& arguments)
    {
        if (arguments.count("overflow_at") != 0)
            d_overflow_at = std::stoul(arguments.at("overflow_at"));
    }

    size_t getNumChannels(int /*direction*/) const override { return 1; }
    bool getFullDuplex(int /*direction*/, size_t /*channel*/) const override { return false; }

    std::vector<std::string> listGains(int direction, size_t /*channel*/) const override
    {
        if (direction == SOAPY_SDR_TX)
            return { "VGA", "AMP" };
        return { "LNA", "AMP", "VGA" };
    }

    SoapySDR::Range getGainRange(int direction, size_t /*channel*/,
                                 const std::string& name) const override
    {
        return { 0, name == "AMP"               ? 14.0
                    : name == "LNA"             ? 40.0
                    : direction == SOAPY_SDR_TX ? 47.0
                                                : 62.0 };
    }

    void setGain(int /*direction*/, size_t /*channel*/, const std::string& name,
                 double gain) override
    {
        log(name, gain);
    }

    SoapySDR::RangeList getFrequencyRange(int /*direction*/, size_t /*channel*/) const override
    {
        return { { 1e6, 6e9 } };
    }

    void setFrequency(int /*direction*/, size_t /*channel*/, double frequency,
                      const SoapySDR::Kwargs& /*arguments*/) override
    {
        log("frequency", frequency);
    }

    std::vector<double> listSampleRates(int /*direction*/, size_t /*channel*/) const override
    {
        std::vector<double> rates;
        for (int megahertz = 1; megahertz <= 20; ++megahertz)
            rates.push_back(megahertz * 1e6);
        return rates;
    }

    void setSampleRate(int /*direction*/, size_t /*channel*/, double rate) override
    {
        if (rate < 1e6 || rate > 20e6 || std::fmod(rate, 1e6) != 0)
            throw std::runtime_error("the rate is no whole number of MHz up to 20");
        d_rate = rate;
    }

    double getSampleRate(int /*direction*/, size_t /*channel*/) const override { return d_rate; }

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
        count = std::min(count, transfer_samples);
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
    void log(const std::string& name, double value) const
    {
        std::ofstream(d_path + ".settings", std::ios::app) << name << ' ' << value << '\n';
    }

    void keep_time(size_t count)
    {
        if (d_samples == 0)
            d_start = std::chrono::steady_clock::now();
        d_samples += count;
        std::this_thread::sleep_until(
            d_start + std::chrono::duration<double>(static_cast<double>(d_samples) / d_rate));
    }

    std::string d_path = "air.cs8";
    std::fstream d_file;
    std::vector<char> d_queue;
    double d_rate = 2e6;
    size_t d_samples = 0, d_overflow_at = SIZE_MAX;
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
