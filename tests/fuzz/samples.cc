// Fuzzes the physical-layer header and the receiver's sample input. The input is a list of things
// to do to a true signal. Whatever comes out as good must be the frame that was sent.

#include "framing/framer.h"
#include "modem/frame_builder.h"
#include "modem/receiver.h"
#include "dsp/kernels.h"
#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <numeric>
#include <random>

using namespace gr::apskshape;

namespace
{

mode_table::entry small_mode(int id)
{
    std::vector<uint32_t> outer(2160), inner(480);
    std::iota(outer.begin(), outer.end(), 0);
    std::iota(inner.begin(), inner.end(), 0);
    const ldpc_code code(2160, { { 0, 301, 752 }, { 33, 184, 905 }, { 99, 580, 1001 } });
    const shaping_code shaping(4, 2);
    const auto coding = std::make_shared<mode>(constellation(32, { 2.64, 4.64 }, 1, shaping.p0()),
                                               shaping, code, outer, inner);
    return std::make_shared<air_mode>(coding, "small", id, 12);
}

struct fixture {
    fixture()
    {
        for (const auto& [id, pilots] : { std::pair(200, pilot_layout::blocks),
                                          { 200, pilot_layout::spread },
                                          { 77, pilot_layout::blocks },
                                          { 76, pilot_layout::blocks } }) {
            const mode_table::entry mode = modes->find(air_id::from_tag(id).value_or(air_id()));
            framer baseband({ mode }, {});
            baseband.add(sent.data(), sent.size());
            if (const auto only = baseband.next(input_state::ended))
                frame_builder(0, pilots).build(mode, only->bytes, frames.emplace_back());
        }
    }

    // 77 and 76 are numbered like standard modes, with pilots and without.
    mode_table::sptr modes = std::make_shared<mode_table>(
        [](int id) { return id == 200 || id == 77 || id == 76 ? small_mode(id) : nullptr; });
    std::vector<uint8_t> sent = { 3, 1, 4, 1, 5, 9, 2, 6 };
    std::vector<std::vector<symbol>> frames;
};

void append_pulses(std::vector<symbol> symbols, double sps, std::vector<symbol>& samples)
{
    static const pulse_filter pulse(0.2, 1);
    const auto count = static_cast<size_t>(static_cast<double>(symbols.size()) * sps);
    symbols.insert(symbols.begin(), pulse.reach(), 0);
    symbols.resize(symbols.size() + pulse.reach() + 2);
    samples.resize(samples.size() + count);
    pulse.run(symbols.data(), static_cast<double>(pulse.reach()), 1 / sps, count,
              &samples[samples.size() - count]);
}

void apply(const uint8_t* step, const fixture& link, double sps, std::vector<symbol>& samples)
{
    const size_t from = samples.size() * step[1] / 256,
                 count = std::min<size_t>(samples.size() - from, 4 * step[2]);
    const auto first = samples.begin() + static_cast<ptrdiff_t>(from);
    float value = 0;
    std::memcpy(&value, step + 3, sizeof value);
    switch (step[0] % 10) {
    case 0:
        return append_pulses(link.frames[step[2] % link.frames.size()],
                             sps * (1 + (step[1] - 128) * 1e-5), samples);
    case 1:
        return append_pulses(physical::header(air_id::from_tag(step[1]).value_or(air_id())), sps,
                             samples);
    case 2:
        samples.erase(first, first + static_cast<ptrdiff_t>(count));
        return;
    case 3:
        samples.insert(first, 4 * size_t{ step[2] }, { value, -value });
        return;
    case 4:
        std::for_each(first, samples.end(), [value](symbol& x) { x *= value; });
        return;
    case 5:
        std::for_each(first, samples.end(), [](symbol& x) { x = std::conj(x); });
        return;
    case 6:
        return append_pulses(physical::spread_header(16 * step[1] + step[2] % 16), sps, samples);
    case 7: // an echo
        for (size_t i = samples.size(); i-- > step[2] % 32U;)
            samples[i] += samples[i - step[2] % 32U] * (static_cast<float>(step[1]) / 200);
        return;
    case 8: { // noise, strong enough to make frames slow or to lose them
        std::minstd_rand generator(step[3] + 1);
        std::normal_distribution<float> noise(0, (static_cast<float>(step[2]) + 1) / 400);
        for (size_t i = from; i < samples.size(); ++i)
            samples[i] += symbol{ noise(generator), noise(generator) };
        return;
    }
    default:
        kernels().rotate(samples.data() + from, samples.size() - from, (step[2] - 128) / 1024.0, 1);
    }
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    constexpr size_t step_bytes = 7, most_steps = 12;
    static fixture link;
    if (size < 2)
        return 0;
    const double sps = 1.2 + data[0] / 96.0;
    std::vector<symbol> samples;
    for (size_t i = 2; i + step_bytes <= size && i < most_steps * step_bytes; i += step_bytes)
        apply(data + i, link, sps, samples);

    receiver modem({ sps, 0.2, data[0] % 2 == 0 ? 20 : 64 }, link.modes);
    const auto check = [&] {
        while (!modem.queue().empty())
            if (const auto next = modem.pull(std::chrono::seconds(1)))
                if (next->payload && next->payload->data != link.sent)
                    std::abort();
    };
    const size_t chunk = 1 + 37 * size_t{ data[1] };
    for (size_t start = 0; start < samples.size(); check()) {
        start += modem.push({ &samples[start], std::min(chunk, samples.size() - start) });
        if (data[1] % 4 == 3)
            modem.flush(input_state::paused);
    }
    while (!modem.flush(input_state::ended))
        check();
    check();
    return 0;
}
