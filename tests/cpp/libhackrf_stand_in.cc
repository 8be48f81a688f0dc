// Takes the place of libhackrf.so.0 under the real SoapyHackRF, and never touches USB. It has the
// real one's transfers, queue and pace. Its antenna is air.cs8 in the current folder, and it lists
// its settings and transfers in air.cs8.settings. With HACKRF_UNPLUGGED_AT=N in the environment,
// the cable is pulled after N samples; with 0, no radio is there. With HACKRF_AIR_REPEATS set, a
// receiver hears the file again and again.

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <string>
#include <thread>
#include <unistd.h>
#include <vector>

namespace stand_in
{

constexpr int transfer_bytes = 262144;
constexpr size_t transfers_in_flight = 4;

constexpr int success = 0, is_true = 1, invalid_parameter = -2, not_found = -5, usb_error = -1000,
              streaming_stopped = -1003;

constexpr std::array<uint32_t, 16> filters_khz = { 1750,  2500,  3500,  5000,  5500,  6000,
                                                   7000,  8000,  9000,  10000, 12000, 14000,
                                                   15000, 20000, 24000, 28000 };

// These two are laid out as the library's callers expect.
struct transfer {
    void* device;
    char* buffer;
    int buffer_length, valid_length;
    void *rx_context, *tx_context;
};

struct device_list {
    char** serial_numbers;
    int *board_ids, *usb_indices;
    int count;
    void** usb_devices;
    int usb_count;
};

using callback = int (*)(transfer*);

uint64_t unplugged_at()
{
    const char* const text = std::getenv("HACKRF_UNPLUGGED_AT");
    return text == nullptr ? UINT64_MAX : std::strtoull(text, nullptr, 10);
}

void note(const char* name, const std::string& value)
{
    std::ofstream("air.cs8.settings", std::ios::app) << name << ' ' << value << '\n';
}

bool is_another_thread_runnable()
{
    for (const auto& thread : std::filesystem::directory_iterator("/proc/self/task")) {
        std::string line;
        if (thread.path().filename() != std::to_string(gettid()))
            std::getline(std::ifstream(thread.path() / "stat"), line);
        if (line.find(") R ") != std::string::npos)
            return true;
    }
    return false;
}

/*!
 * Holds a received transfer back while the process waits for a CPU, for up to a second. So only a
 * reader that is blocked makes the driver overflow, however busy the machine is.
 */
void wait_for_the_cpu()
{
    for (int tries = 0; tries < 500 && is_another_thread_runnable(); ++tries)
        std::this_thread::sleep_for(std::chrono::milliseconds(2));
}

class radio
{
public:
    int set(const char* name, uint64_t value, uint64_t most = UINT64_MAX, uint64_t step = 1) const
    {
        if (value > most)
            return invalid_parameter;
        if (is_unplugged())
            return usb_error;
        note(name, std::to_string(value / step * step));
        return success;
    }

    int set_rate(double rate)
    {
        d_rate = rate;
        return set("rate", static_cast<uint64_t>(rate));
    }

    int start(bool transmit, callback on_transfer, void* context)
    {
        if (is_unplugged() || d_thread.joinable())
            return usb_error;
        d_transmit = transmit;
        d_callback = on_transfer;
        d_context = context;
        d_buffers.assign(transfers_in_flight, std::vector<char>(transfer_bytes));
        // A transmitter's transfers are all filled before the first leaves.
        d_streaming = !transmit || std::all_of(d_buffers.begin(), d_buffers.end(),
                                               [this](auto& buffer) { return hand_over(buffer); });
        d_thread = std::thread([this] { run(); });
        note("streaming", "true");
        return success;
    }

    //! The transfers in flight are cancelled.
    int stop()
    {
        d_streaming = false;
        if (d_thread.joinable()) {
            d_thread.join();
            note("streaming", "false");
        }
        return is_unplugged() ? usb_error : success;
    }

    bool is_streaming() const { return d_streaming; }

private:
    bool is_unplugged() const { return d_samples >= unplugged_at(); }

    bool hand_over(std::vector<char>& buffer)
    {
        transfer each = {
            this, buffer.data(), transfer_bytes, transfer_bytes, d_context, d_context
        };
        return d_callback(&each) == 0;
    }

    void run()
    {
        using clock = std::chrono::steady_clock;
        const auto period = std::chrono::duration_cast<clock::duration>(
            std::chrono::duration<double>(transfer_bytes / (2 * d_rate)));
        std::fstream air("air.cs8", std::ios::binary | (d_transmit ? std::ios::out : std::ios::in));
        auto due = clock::now();
        for (size_t turn = 0; d_streaming; ++turn) {
            std::vector<char>& buffer = d_buffers[turn % transfers_in_flight];
            // After a delay it makes up for one transfer at most, and never comes in a rush.
            due = std::max(due + period, clock::now());
            std::this_thread::sleep_until(due);
            if (!d_streaming)
                break;
            if (d_transmit) {
                air.write(buffer.data(), transfer_bytes).flush();
            } else {
                std::fill(buffer.begin(), buffer.end(), 0);
                air.read(buffer.data(), transfer_bytes);
                if (air.eof() && std::getenv("HACKRF_AIR_REPEATS") != nullptr) {
                    air.clear();
                    air.seekg(0);
                }
                wait_for_the_cpu();
            }
            d_samples += transfer_bytes / 2;
            note("transfers", std::to_string(turn + 1));
            if (!hand_over(buffer) || is_unplugged())
                d_streaming = false;
        }
    }

    double d_rate = 10e6;
    bool d_transmit = false;
    callback d_callback = nullptr;
    void* d_context = nullptr;
    std::vector<std::vector<char>> d_buffers;
    std::atomic<bool> d_streaming = false;
    std::atomic<uint64_t> d_samples = 0;
    std::thread d_thread;
};

int open_radio(radio** device)
{
    *device = unplugged_at() > 0 ? new radio : nullptr;
    return *device ? success : not_found;
}

//! The widest filter that is no wider, or else the narrowest.
uint32_t filter_within(uint32_t hz)
{
    const auto wider = std::upper_bound(filters_khz.begin() + 1, filters_khz.end(), hz / 1000);
    return 1000 * *std::prev(wider);
}

} // namespace stand_in

using namespace stand_in;

#pragma GCC visibility push(default)
extern "C" {

int hackrf_init() { return success; }
int hackrf_exit() { return success; }

device_list* hackrf_device_list()
{
    return new device_list{ nullptr, nullptr, nullptr, unplugged_at() > 0 ? 1 : 0, nullptr, 0 };
}

void hackrf_device_list_free(device_list* list) { delete list; }
int hackrf_device_list_open(device_list* /*list*/, int /*index*/, radio** device)
{
    return open_radio(device);
}
int hackrf_open_by_serial(const char* /*serial*/, radio** device) { return open_radio(device); }

int hackrf_close(radio* device)
{
    const int result = device->stop();
    delete device;
    return result;
}

const char* hackrf_error_name(int code)
{
    return code == usb_error ? "No such device" : "an error";
}
const char* hackrf_board_id_name(int /*id*/) { return "HackRF stand-in"; }

int hackrf_board_id_read(radio* /*device*/, uint8_t* id)
{
    *id = 2;
    return success;
}

int hackrf_version_string_read(radio* /*device*/, char* text, uint8_t length)
{
    return std::snprintf(text, length, "stand-in") > 0 ? success : invalid_parameter;
}

//! Two words of a part number, and four of a serial number.
int hackrf_board_partid_serialno_read(radio* /*device*/, uint32_t* words)
{
    std::fill_n(words, 6, 1);
    return success;
}

int hackrf_si5351c_read(radio* /*device*/, uint16_t /*address*/, uint16_t* value)
{
    *value = 0x51; // on the internal clock
    return success;
}

uint32_t hackrf_compute_baseband_filter_bw(uint32_t hz) { return filter_within(hz); }
uint32_t hackrf_compute_baseband_filter_bw_round_down_lt(uint32_t hz)
{
    return filter_within(std::max(hz, 1U) - 1);
}

int hackrf_set_freq(radio* device, uint64_t hz) { return device->set("frequency", hz); }
int hackrf_set_baseband_filter_bandwidth(radio* device, uint32_t hz)
{
    return device->set("bandwidth", hz);
}

int hackrf_set_sample_rate(radio* device, double rate)
{
    const int result = device->set_rate(rate);
    const uint32_t filter = filter_within(static_cast<uint32_t>(0.75 * rate));
    return result == success ? hackrf_set_baseband_filter_bandwidth(device, filter) : result;
}

int hackrf_set_amp_enable(radio* device, uint8_t on) { return device->set("amplifier", on, 1); }
int hackrf_set_antenna_enable(radio* device, uint8_t on) { return device->set("bias_tee", on, 1); }
int hackrf_set_lna_gain(radio* device, uint32_t db) { return device->set("LNA", db, 40, 8); }
int hackrf_set_vga_gain(radio* device, uint32_t db) { return device->set("VGA", db, 62, 2); }
int hackrf_set_txvga_gain(radio* device, uint32_t db) { return device->set("VGA", db, 47); }

int hackrf_start_rx(radio* device, callback take, void* context)
{
    return device->start(false, take, context);
}
int hackrf_start_tx(radio* device, callback fill, void* context)
{
    return device->start(true, fill, context);
}
int hackrf_stop_rx(radio* device) { return device->stop(); }
int hackrf_stop_tx(radio* device) { return device->stop(); }
int hackrf_is_streaming(radio* device)
{
    return device->is_streaming() ? is_true : streaming_stopped;
}

} // extern "C"
#pragma GCC visibility pop
