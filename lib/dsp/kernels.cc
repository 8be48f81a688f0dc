#include "kernels.h"
#include <algorithm>
#include <array>
#include <cstring>
#include <limits>
#include <numeric>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/kernels.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::apskshape::HWY_NAMESPACE
{
namespace
{
namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<float, 16> d;
constexpr size_t lanes = hn::MaxLanes(d);
using floats = hn::Vec<hn::CappedTag<float, 16>>;

const float* floats_of(const symbol* items) { return reinterpret_cast<const float*>(items); }
float* floats_of(symbol* items) { return reinterpret_cast<float*>(items); }

// Where a kernel has a plain loop, the compiler vectorises it for this target.

template <class Part>
void scale_parts(sample_span samples, float* HWY_RESTRICT out)
{
    constexpr double top = std::numeric_limits<Part>::max();
    constexpr float zero = std::is_signed_v<Part> ? 0 : top / 2, scale = 1 / (top - zero);
    const auto* const parts = reinterpret_cast<const Part*>(samples.bytes);
    for (size_t i = 0; i < 2 * samples.count; ++i)
        out[i] = (static_cast<float>(parts[i]) - zero) * scale;
}

void screen_parts(sample_span samples, float* HWY_RESTRICT out)
{
    constexpr float largest = 1e12F; // sums of squares must fit a float
    const auto* const parts = reinterpret_cast<const float*>(samples.bytes);
    for (size_t i = 0; i < 2 * samples.count; ++i)
        out[i] = std::abs(parts[i]) < largest ? parts[i] : 0;
}

void to_floats(sample_span samples, symbol* out)
{
    constexpr std::array by_type = { screen_parts, scale_parts<int16_t>, scale_parts<int8_t>,
                                     scale_parts<uint8_t> };
    by_type[static_cast<size_t>(samples.type)](samples, floats_of(out));
}

// Each run's phasor is kept in double precision, so no error builds up.
template <class Prepare>
HWY_INLINE void turn_along(symbol* items, size_t count, double cycles_per_item,
                           std::complex<double> gain, Prepare prepare)
{
    constexpr size_t run = 64;
    const std::complex<double> turn = std::polar(1.0, 2 * M_PI * cycles_per_item);
    std::complex<double> run_turn = 1;
    float within[2][run];
    for (size_t i = 0; i < run; ++i, run_turn *= turn) {
        within[0][i] = static_cast<float>(run_turn.real());
        within[1][i] = static_cast<float>(run_turn.imag());
    }
    for (size_t start = 0; start < count; start += run, gain *= run_turn) {
        const symbol first(gain);
        float* const parts = floats_of(items + start);
        for (size_t i = 0; i < std::min(run, count - start); ++i) {
            const symbol turned = prepare(parts[2 * i], parts[2 * i + 1]) *
                                  (first * symbol(within[0][i], within[1][i]));
            parts[2 * i] = turned.real();
            parts[2 * i + 1] = turned.imag();
        }
    }
}

void rotate(symbol* items, size_t count, double cycles_per_item, std::complex<double> gain)
{
    turn_along(items, count, cycles_per_item, gain,
               [](float i, float q) HWY_ATTR { return symbol(i, q); });
}

void mix_down(symbol* items, size_t count, bool inverted, double cycles_per_item)
{
    symbol sums[mean_multiple] = {}; // independent, so that they vectorise
    const size_t whole = count / mean_multiple * mean_multiple;
    for (size_t i = 0; i < 2 * whole; i += 2 * mean_multiple)
        for (size_t j = 0; j < 2 * mean_multiple; ++j)
            floats_of(sums)[j] += floats_of(items)[i + j];
    const symbol dc =
        std::accumulate(sums, sums + mean_multiple, symbol()) / (static_cast<float>(whole) + 1e-9F);
    const float sign = inverted ? -1 : 1;
    turn_along(items, count, cycles_per_item, 1, [=](float i, float q) HWY_ATTR {
        return symbol(i - dc.real(), sign * (q - dc.imag()));
    });
}

void multiply(const symbol* HWY_RESTRICT a, const symbol* HWY_RESTRICT b, bool conjugate,
              size_t count, symbol* HWY_RESTRICT out)
{
    const float sign = conjugate ? -1 : 1;
    for (size_t i = 0; i < count; ++i)
        out[i] = a[i] * symbol(b[i].real(), sign * b[i].imag());
}

void multiply_by_line(const symbol* HWY_RESTRICT items, symbol first, symbol slope, size_t count,
                      symbol* HWY_RESTRICT gains, symbol* HWY_RESTRICT out)
{
    for (int i = 0; i < static_cast<int>(count); ++i) {
        gains[i] = first + slope * static_cast<float>(i);
        out[i] = items[i] * gains[i];
    }
}

//! How many outputs of a filter fill a vector.
constexpr size_t batch = std::max<size_t>(1, lanes / 2);

// Each output is a sum along a vector. Folding a batch of such vectors into one takes far fewer
// steps than folding each by itself, and adds every output's terms in the same order.
HWY_INLINE void filter_batch(const float* const* rows, const float* const* inputs, size_t parts,
                             symbol* out)
{
#if HWY_TARGET == HWY_SCALAR
    *out = 0;
    for (size_t j = 0; j < parts; j += 2)
        *out += rows[0][j] * symbol(inputs[0][j], inputs[0][j + 1]);
#else
    floats sums[batch];
    for (floats& sum : sums)
        sum = hn::Zero(d);
    for (size_t j = 0; j < parts; j += lanes)
        for (size_t k = 0; k < batch; ++k)
            sums[k] = hn::MulAdd(hn::Load(d, rows[k] + j), hn::LoadU(d, inputs[k] + j), sums[k]);
    const hn::Repartition<uint64_t, decltype(d)> pairs;
#pragma GCC unroll 3
    for (size_t left = batch / 2; left > 0; left /= 2) {
        for (size_t k = 0; k < left; ++k) {
            const auto low = hn::BitCast(pairs, sums[2 * k]);
            const auto high = hn::BitCast(pairs, sums[2 * k + 1]);
            sums[k] = hn::Add(hn::BitCast(d, hn::ConcatEven(pairs, high, low)),
                              hn::BitCast(d, hn::ConcatOdd(pairs, high, low)));
        }
    }
    hn::StoreU(sums[0], d, floats_of(out));
#endif
}

void run_filter_bank(filter_bank bank, const symbol* items, double start, double step, size_t count,
                     symbol* out)
{
    constexpr int tile = 64;
    const auto phases = static_cast<double>(bank.phases);
    for (size_t done = 0; done < count; done += tile) {
        // The places beyond the last output repeat it.
        const auto wanted = static_cast<int>(std::min<size_t>(tile, count - done));
        const auto origin = static_cast<double>(done);
        int firsts[tile], rows_at[tile];
        for (int i = 0; i < tile; ++i) {
            const double time = start + (origin + std::min(i, wanted - 1)) * step;
            firsts[i] = static_cast<int>(time);
            // NOLINTNEXTLINE(bugprone-incorrect-roundings): it is never negative
            rows_at[i] = static_cast<int>((time - firsts[i]) * phases + 0.5);
        }
        for (int i = 0; i < wanted; i += batch) {
            const float *rows[batch], *inputs[batch];
            for (size_t k = 0; k < batch; ++k) {
                rows[k] = bank.rows + 2 * bank.taps * rows_at[i + k];
                inputs[k] = floats_of(items + firsts[i + k]);
            }
            if (i + int{ batch } <= wanted) {
                filter_batch(rows, inputs, 2 * bank.taps, out + done + i);
            } else {
                symbol last[batch];
                filter_batch(rows, inputs, 2 * bank.taps, last);
                std::copy_n(last, wanted - i, out + done + i);
            }
        }
    }
}

//! On x86, GCC would otherwise load it again for each use.
HWY_INLINE floats load_once(const float* parts)
{
    floats loaded = hn::LoadU(d, parts);
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_SSSE3
    asm("" : "+v"(loaded.raw));
#endif
    return loaded;
}

// Loads bound the speed of a filter, so two share each.
void filter_pair(const std::vector<tap_pair>& taps, const symbol* items, size_t count, symbol* out,
                 size_t stride)
{
    constexpr size_t vectors = 6, tile = vectors * lanes / 2;
    static_assert(tile <= filter_pair_slack);
    for (size_t first = 0; first < count; first += tile) {
        floats sums[2][vectors];
        for (size_t v = 0; v < vectors; ++v)
            sums[0][v] = sums[1][v] = hn::Zero(d);
        for (const tap_pair& tap : taps) {
            for (size_t v = 0; v < vectors; ++v) {
                const floats parts = load_once(floats_of(items + first + tap.offset) + v * lanes);
                for (size_t p = 0; p < 2; ++p)
                    sums[p][v] = hn::MulAdd(parts, hn::Set(d, tap.weights[p]), sums[p][v]);
            }
        }
        float runs[2][2 * tile];
        for (size_t p = 0; p < 2; ++p)
            for (size_t v = 0; v < vectors; ++v)
                hn::StoreU(sums[p][v], d, runs[p] + v * lanes);
        for (size_t i = 0, end = std::min(tile, count - first); i < end; ++i)
            for (size_t p = 0; p < 2; ++p)
                std::memcpy(floats_of(out + (first + i) * stride + p), runs[p] + 2 * i,
                            sizeof(symbol));
    }
}

void scale_and_clip(symbol* items, size_t count, float gain)
{
    float* const parts = floats_of(items);
    for (size_t i = 0; i < 2 * count; ++i)
        parts[i] = std::isnan(parts[i]) ? 0 : std::min(1.0F, std::max(-1.0F, parts[i] * gain));
}

const sample_kernels* kernel_set()
{
    static constexpr sample_kernels all = { to_floats,   rotate,           mix_down,
                                            multiply,    multiply_by_line, run_filter_bank,
                                            filter_pair, scale_and_clip };
    return &all;
}

} // namespace
} // namespace gr::apskshape::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::apskshape
{

HWY_EXPORT(kernel_set);

const sample_kernels& kernels() { return *HWY_DYNAMIC_DISPATCH(kernel_set)(); }

} // namespace gr::apskshape
#endif
