#include "kernels.h"
#include <algorithm>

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

constexpr hn::CappedTag<float, 8> d;
constexpr size_t lanes = hn::MaxLanes(d);
using floats = hn::Vec<hn::CappedTag<float, 8>>;

const float* floats_of(const symbol* items) { return reinterpret_cast<const float*>(items); }
float* floats_of(symbol* items) { return reinterpret_cast<float*>(items); }

void run_filter_bank(filter_bank bank, const symbol* items, double start, double step, size_t count,
                     symbol* out)
{
    const auto phases = static_cast<double>(bank.phases);
    for (int64_t i = 0; i < static_cast<int64_t>(count); ++i) {
        const double time = start + static_cast<double>(i) * step;
        const auto first = static_cast<int64_t>(time);
        // NOLINTNEXTLINE(bugprone-incorrect-roundings): it is never negative
        const auto phase = static_cast<int64_t>((time - static_cast<double>(first)) * phases + 0.5);
        const float* const row = bank.rows + 2 * bank.taps * phase;
        const float* const in = floats_of(items + first);
        floats a = hn::Zero(d), b = hn::Zero(d);
        for (size_t j = 0; j < 2 * bank.taps; j += 2 * lanes) {
            a = hn::MulAdd(hn::Load(d, row + j), hn::LoadU(d, in + j), a);
            b = hn::MulAdd(hn::Load(d, row + j + lanes), hn::LoadU(d, in + j + lanes), b);
        }
#if HWY_TARGET == HWY_SCALAR
        out[i] = { hn::GetLane(a), hn::GetLane(b) };
#else
        float parts[lanes];
        hn::StoreU(hn::Add(a, b), d, parts);
        for (size_t half = lanes / 2; half >= 2; half /= 2)
            for (size_t j = 0; j < half; ++j)
                parts[j] += parts[j + half];
        out[i] = { parts[0], parts[1] };
#endif
    }
}

void correlate(const std::vector<sparse_tap>& taps, const symbol* items, size_t count, symbol* out)
{
    constexpr size_t vectors = 8;
    for (size_t i = 0; i < 2 * count; i += vectors * lanes) {
        floats sums[vectors];
        for (floats& sum : sums)
            sum = hn::Zero(d);
        for (const sparse_tap& tap : taps)
            for (size_t v = 0; v < vectors; ++v)
                sums[v] = hn::MulAdd(hn::LoadU(d, floats_of(items + tap.offset) + i + v * lanes),
                                     hn::Set(d, tap.weight), sums[v]);
        for (size_t v = 0; v < vectors; ++v)
            hn::StoreU(sums[v], d, floats_of(out) + i + v * lanes);
    }
}

void scale_and_clip(symbol* items, size_t count, float gain)
{
    float* const parts = floats_of(items);
    const auto run = [&](auto tag, size_t i) HWY_ATTR {
        const auto value = hn::Mul(hn::LoadU(tag, parts + i), hn::Set(tag, gain));
        const auto known = hn::IfThenZeroElse(hn::IsNaN(value), value);
        hn::StoreU(hn::Clamp(known, hn::Set(tag, -1), hn::Set(tag, 1)), tag, parts + i);
    };
    size_t i = 0;
    for (; i + lanes <= 2 * count; i += lanes)
        run(d, i);
    for (; i < 2 * count; ++i)
        run(hn::CappedTag<float, 1>(), i);
}

// Each run's phasor is kept in double precision, so no error builds up. The compiler vectorises
// the inner loop for this target.
void rotate(symbol* items, size_t count, double cycles_per_item, std::complex<double> gain)
{
    constexpr size_t run = 64;
    const std::complex<double> turn = std::polar(1.0, 2 * M_PI * cycles_per_item);
    std::complex<double> run_turn = 1;
    symbol within[run];
    for (symbol& phasor : within) {
        phasor = symbol(run_turn);
        run_turn *= turn;
    }
    for (size_t start = 0; start < count; start += run, gain *= run_turn) {
        const symbol first(gain);
        for (size_t i = 0; i < std::min(run, count - start); ++i)
            items[start + i] *= first * within[i];
    }
}

} // namespace
} // namespace gr::apskshape::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::apskshape
{

HWY_EXPORT(run_filter_bank);
HWY_EXPORT(correlate);
HWY_EXPORT(scale_and_clip);
HWY_EXPORT(rotate);

void run_filter_bank(filter_bank bank, const symbol* items, double start, double step, size_t count,
                     symbol* out)
{
    HWY_DYNAMIC_DISPATCH(run_filter_bank)(bank, items, start, step, count, out);
}

void correlate(const std::vector<sparse_tap>& taps, const symbol* items, size_t count, symbol* out)
{
    HWY_DYNAMIC_DISPATCH(correlate)(taps, items, count, out);
}

void scale_and_clip(symbol* items, size_t count, float gain)
{
    HWY_DYNAMIC_DISPATCH(scale_and_clip)(items, count, gain);
}

void rotate(symbol* items, size_t count, double cycles_per_item, std::complex<double> gain)
{
    HWY_DYNAMIC_DISPATCH(rotate)(items, count, cycles_per_item, gain);
}

} // namespace gr::apskshape
#endif
