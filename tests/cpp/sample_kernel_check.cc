// Checks the SIMD loops on samples against their definitions, on every instruction set at hand.

#include "coding/aligned_vector.h"
#include "dsp/kernels.h"
#include <gnuradio/apskshape/simd.h>
#include <algorithm>
#include <cstdio>
#include <random>

using namespace gr::apskshape;

namespace
{

using exact = std::complex<double>;
using symbols = std::vector<symbol>;

int passed = 0, failed = 0;

template <class Definition>
void check(const char* what, const symbols& ours, Definition definition)
{
    bool good = true;
    for (size_t i = 0; i < ours.size(); ++i)
        good = good && std::abs(exact(ours[i]) - exact(definition(i))) < 1e-4;
    ++(good ? passed : failed);
    if (!good)
        std::printf("FAILED on %s: %s of %zu\n", simd_target().c_str(), what, ours.size());
}

symbols random_symbols(size_t count)
{
    static std::mt19937 engine(1); // NOLINT(bugprone-random-generator-seed)
    std::uniform_real_distribution<float> draw(-1, 1);
    symbols items(count);
    for (symbol& item : items)
        item = { draw(engine), draw(engine) };
    return items;
}

template <class Part>
void check_reading(part_type type, double zero, double scale, size_t count)
{
    std::vector<Part> parts;
    for (const symbol item : random_symbols(2 * count))
        parts.push_back(static_cast<Part>(item.real() * scale + zero));
    symbols out(count);
    kernels().to_floats({ parts.data(), count, type }, out.data());
    check("to_floats", out,
          [&](size_t i) { return exact(parts[2 * i] - zero, parts[2 * i + 1] - zero) / scale; });
}

void check_products(size_t count)
{
    const symbols a = random_symbols(count), b = random_symbols(count);
    const symbol first(0.3F, -0.2F), slope(0.001F, 0.002F);
    symbols out(count), gains(count);
    symbol mean;
    for (size_t i = 0, whole = count - count % mean_multiple; i < whole; ++i)
        mean += a[i] / static_cast<float>(whole);
    for (const bool conjugate : { false, true }) {
        const auto flipped = [&](symbol x) { return conjugate ? std::conj(x) : x; };
        kernels().multiply(a.data(), b.data(), conjugate, count, out.data());
        check("multiply", out, [&](size_t i) { return a[i] * flipped(b[i]); });
        out = a;
        kernels().mix_down(out.data(), count, conjugate, 0.123);
        check("mix_down", out, [&](size_t i) {
            return exact(flipped(a[i] - mean)) *
                   std::polar(1.0, 2 * M_PI * 0.123 * static_cast<double>(i));
        });
    }
    kernels().multiply_by_line(a.data(), first, slope, count, gains.data(), out.data());
    check("the line", gains, [&](size_t i) { return first + slope * static_cast<float>(i); });
    check("multiply_by_line", out, [&](size_t i) { return a[i] * gains[i]; });
    out = a;
    out[0] = NAN;
    kernels().scale_and_clip(out.data(), count, 3);
    check("scale_and_clip", out, [&](size_t i) {
        const auto limit = [](float part) { return std::clamp(3 * part, -1.0F, 1.0F); };
        return i == 0 ? 0 : symbol(limit(a[i].real()), limit(a[i].imag()));
    });
}

void check_filter_bank(size_t count)
{
    constexpr size_t taps = 3 * filter_tap_multiple, phases = 4, step_phases = 5;
    aligned_vector<float> rows; // each tap twice, for I and for Q
    for (const symbol tap : random_symbols((phases + 1) * taps))
        rows.insert(rows.end(), 2, tap.real());
    const symbols items = random_symbols(2 * count + taps);
    symbols out(count);
    kernels().run_filter_bank({ rows.data(), taps, phases }, items.data(), 0,
                              double{ step_phases } / phases, count, out.data());
    check("run_filter_bank", out, [&](size_t i) {
        const size_t start = i * step_phases / phases, row = i * step_phases % phases;
        exact sum;
        for (size_t tap = 0; tap < taps; ++tap)
            sum += items[start + tap] * rows[2 * (row * taps + tap)];
        return sum;
    });
}

void check_filter_pair(size_t stride, size_t count)
{
    std::vector<tap_pair> taps;
    for (const symbol tap : random_symbols(11))
        taps.push_back({ 3 * taps.size(), { tap.real(), tap.imag() } });
    const symbols items = random_symbols(count + taps.back().offset + filter_pair_slack);
    symbols out(stride * count);
    kernels().filter_pair(taps, items.data(), count, out.data(), stride);
    check("filter_pair", out, [&](size_t i) {
        exact sum;
        for (const tap_pair& tap : taps)
            sum += i % stride < 2 ? items[i / stride + tap.offset] * tap.weights[i % stride] : 0;
        return sum;
    });
}

} // namespace

int main()
try {
    for (const std::string& target : simd_targets()) {
        set_simd_target(target);
        std::printf("%s\n", simd_target().c_str());
        for (const size_t count : { 1, 7, 33, 64, 203 }) {
            check_reading<float>(part_type::float32, 0, 1, count);
            check_reading<int16_t>(part_type::int16, 0, 32767, count);
            check_reading<int8_t>(part_type::int8, 0, 127, count);
            check_reading<uint8_t>(part_type::uint8, 127.5, 127.5, count);
            check_products(count);
            check_filter_bank(count);
            for (const size_t stride : { 2, 3, 8 })
                check_filter_pair(stride, count);
        }
    }
    std::printf("%d passed, %d failed\n", passed, failed);
    return failed == 0 ? 0 : 1;
} catch (const std::exception& error) {
    std::puts(error.what());
    return 1;
}
