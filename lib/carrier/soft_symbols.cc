#include "soft_symbols.h"
#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "carrier/soft_symbols.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::apskshape::HWY_NAMESPACE
{
namespace
{
namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<float, 16> d;
constexpr size_t lanes = hn::MaxLanes(d), most_points = 256;
using floats = hn::Vec<hn::CappedTag<float, 16>>;

//! e^x for x up to 0, to 1 part in 10^4. The whole octaves go straight into the float's exponent.
floats exponential(floats x)
{
    const floats octaves = hn::Max(hn::Mul(x, hn::Set(d, 1.44269504F)), hn::Set(d, -60));
    const auto whole = hn::NearestInt(octaves);
    const floats rest = hn::Sub(octaves, hn::ConvertTo(d, whole));
    floats power = hn::MulAdd(rest, hn::Set(d, 0.0558383F), hn::Set(d, 0.2426395F));
    power =
        hn::MulAdd(rest, hn::MulAdd(rest, power, hn::Set(d, 0.6931367F)), hn::Set(d, 0.9999245F));
    const hn::RebindToSigned<decltype(d)> di;
    return hn::BitCast(d, hn::Add(hn::BitCast(di, power), hn::ShiftLeft<23>(whole)));
}

//! The `lanes` symbols from `start` on.
void estimate_some(const observation& frame, size_t start, int bits, const float* priors,
                   size_t stride, soft_symbols& out)
{
    floats real, imag, scores[most_points];
    hn::LoadInterleaved2(d, reinterpret_cast<const float*>(frame.received + start), real, imag);
    const floats weight = hn::LoadU(d, frame.weights + start);
    real = hn::Mul(real, weight);
    imag = hn::Mul(imag, weight);
    const size_t order = size_t{ 1 } << bits;
    scores[0] = hn::Zero(d);
    for (size_t label = 1; label < order; ++label) {
        const size_t position = bits - 1 - __builtin_ctzl(label);
        scores[label] =
            hn::Sub(scores[label & (label - 1)], hn::LoadU(d, priors + position * stride + start));
    }
    floats best = hn::Set(d, -1e30F);
    for (size_t label = 0; label < order; ++label) {
        const symbol x = frame.points[label];
        floats score = hn::NegMulAdd(weight, hn::Set(d, std::norm(x)), scores[label]);
        score = hn::MulAdd(real, hn::Set(d, 2 * x.real()),
                           hn::MulAdd(imag, hn::Set(d, 2 * x.imag()), score));
        scores[label] = score;
        best = hn::Max(best, score);
    }

    floats total = hn::Zero(d), sums[6];
    std::fill_n(sums, 6, total);
    for (size_t label = 0; label < order; ++label) {
        const symbol x = frame.points[label];
        const floats chance = exponential(hn::Sub(scores[label], best));
        const floats energy = hn::Mul(chance, hn::Set(d, std::norm(x)));
        total = hn::Add(total, chance);
        sums[0] = hn::MulAdd(chance, hn::Set(d, x.real()), sums[0]);
        sums[1] = hn::MulAdd(chance, hn::Set(d, x.imag()), sums[1]);
        sums[2] = hn::Add(energy, sums[2]);
        sums[3] = hn::MulAdd(energy, hn::Set(d, x.real()), sums[3]);
        sums[4] = hn::MulAdd(energy, hn::Set(d, x.imag()), sums[4]);
        sums[5] = hn::MulAdd(energy, hn::Set(d, std::norm(x)), sums[5]);
    }
    const floats scale = hn::Div(hn::Set(d, 1), total);
    for (floats& sum : sums)
        sum = hn::Mul(sum, scale);
    hn::StoreInterleaved2(sums[0], sums[1], d, reinterpret_cast<float*>(&out.mean[start]));
    hn::StoreU(sums[2], d, &out.energy[start]);
    hn::StoreInterleaved2(sums[3], sums[4], d, reinterpret_cast<float*>(&out.cubic[start]));
    hn::StoreU(sums[5], d, &out.square_energy[start]);
}

void estimate_all(const observation& frame, size_t count, int bits, const float* priors,
                  soft_symbols& out)
{
    // A frame has more symbols than a vector has lanes, so the last vector can overlap.
    for (size_t start = 0; start < count; start += lanes)
        estimate_some(frame, std::min(start, count - lanes), bits, priors, count, out);
}

} // namespace
} // namespace gr::apskshape::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::apskshape
{

HWY_EXPORT(estimate_all);

void estimate_symbols(const observation& frame, size_t count, int bits_per_symbol,
                      const float* priors, soft_symbols& out)
{
    out.mean.resize(count);
    out.energy.resize(count);
    out.cubic.resize(count);
    out.square_energy.resize(count);
    HWY_DYNAMIC_DISPATCH(estimate_all)(frame, count, bits_per_symbol, priors, out);
}

} // namespace gr::apskshape
#endif
