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

//! What is known of `lanes` symbols, or of one axis of them, before they are received.
struct candidates {
    const symbol* points;
    const std::vector<float>& log_priors; //!< empty if they are all the same
    int bits;
    const float* llrs; //!< of the first label bit
    size_t stride;     //!< to the next
};

//! The chance of each point, at some scale. Returns the inverse of their sum.
template <bool Complex>
floats weigh(const candidates& sent, floats real, floats imag, floats weight, floats* chances)
{
    real = hn::Mul(real, hn::Add(weight, weight));
    imag = hn::Mul(imag, hn::Add(weight, weight));
    const size_t order = size_t{ 1 } << sent.bits;
    chances[0] = hn::Zero(d);
    for (size_t label = 1; label < order; ++label) {
        const size_t position = sent.bits - 1 - __builtin_ctzl(label);
        chances[label] =
            hn::Sub(chances[label & (label - 1)], hn::LoadU(d, sent.llrs + position * sent.stride));
    }
    floats best = hn::Set(d, -1e30F), total = hn::Zero(d);
    for (size_t label = 0; label < order; ++label) {
        const symbol x = sent.points[label];
        floats score = hn::NegMulAdd(weight, hn::Set(d, std::norm(x)), chances[label]);
        if (!sent.log_priors.empty())
            score = hn::Add(score, hn::Set(d, sent.log_priors[label]));
        if constexpr (Complex)
            score = hn::MulAdd(imag, hn::Set(d, x.imag()), score);
        chances[label] = hn::MulAdd(real, hn::Set(d, x.real()), score);
        best = hn::Max(best, chances[label]);
    }
    for (size_t label = 0; label < order; ++label) {
        chances[label] = exponential(hn::Sub(chances[label], best));
        total = hn::Add(total, chances[label]);
    }
    return hn::Div(hn::Set(d, 1), total);
}

//! The fields of `soft_symbols`, in their order and with I before Q.
constexpr size_t moments = 6;

void estimate_whole(const candidates& sent, floats real, floats imag, floats weight, floats* sums)
{
    floats chances[most_points];
    const floats scale = weigh<true>(sent, real, imag, weight, chances);
    floats own[moments];
    std::fill_n(own, moments, hn::Zero(d));
    for (size_t label = 0; label < size_t{ 1 } << sent.bits; ++label) {
        const symbol x = sent.points[label];
        const floats energy = hn::Mul(chances[label], hn::Set(d, std::norm(x)));
        own[0] = hn::MulAdd(chances[label], hn::Set(d, x.real()), own[0]);
        own[1] = hn::MulAdd(chances[label], hn::Set(d, x.imag()), own[1]);
        own[2] = hn::Add(energy, own[2]);
        own[3] = hn::MulAdd(energy, hn::Set(d, x.real()), own[3]);
        own[4] = hn::MulAdd(energy, hn::Set(d, x.imag()), own[4]);
        own[5] = hn::MulAdd(energy, hn::Set(d, std::norm(x)), own[5]);
    }
    for (size_t i = 0; i < moments; ++i)
        sums[i] = hn::Mul(own[i], scale);
}

//! The first four moments of one axis.
void estimate_axis(const candidates& sent, floats value, floats weight, floats* powers)
{
    floats chances[16], own[4];
    const floats scale = weigh<false>(sent, value, value, weight, chances);
    std::fill_n(own, 4, hn::Zero(d));
    for (size_t label = 0; label < size_t{ 1 } << sent.bits; ++label) {
        const floats level = hn::Set(d, sent.points[label].real());
        floats term = chances[label];
        for (floats& power : own) {
            power = hn::MulAdd(term, level, power);
            term = hn::Mul(term, level);
        }
    }
    for (size_t i = 0; i < 4; ++i)
        powers[i] = hn::Mul(own[i], scale);
}

void estimate_by_axis(candidates sent, floats real, floats imag, floats weight, floats* sums)
{
    floats i[4], q[4];
    estimate_axis(sent, real, weight, i);
    sent.llrs += sent.stride / 2;
    estimate_axis(sent, imag, weight, q);
    sums[0] = i[0];
    sums[1] = q[0];
    sums[2] = hn::Add(i[1], q[1]);
    sums[3] = hn::MulAdd(i[0], q[1], i[2]);
    sums[4] = hn::MulAdd(q[0], i[1], q[2]);
    sums[5] = hn::MulAdd(hn::Add(i[1], i[1]), q[1], hn::Add(i[3], q[3]));
}

void estimate_all(const observation& frame, size_t count, const constellation& points,
                  const float* priors, soft_symbols& out)
{
    const int bits = points.bits_per_symbol();
    const axis_split* const axes = axes_of(points, frame.points);
    for (size_t next = 0; next < count; next += lanes) {
        // A frame has more symbols than a vector has lanes, so the last vector can overlap.
        const size_t start = std::min(next, count - lanes);
        floats real, imag, sums[moments];
        hn::LoadInterleaved2(d, reinterpret_cast<const float*>(frame.received + start), real, imag);
        const floats weight = hn::LoadU(d, frame.weights + start);
        if (axes)
            estimate_by_axis(
                { axes->levels.data(), axes->log_priors, bits / 2, priors + start, 2 * count },
                real, imag, weight, sums);
        else
            estimate_whole({ frame.points, points.log_priors(), bits, priors + start, count }, real,
                           imag, weight, sums);
        hn::StoreInterleaved2(sums[0], sums[1], d, reinterpret_cast<float*>(&out.mean[start]));
        hn::StoreU(sums[2], d, &out.energy[start]);
        hn::StoreInterleaved2(sums[3], sums[4], d, reinterpret_cast<float*>(&out.cubic[start]));
        hn::StoreU(sums[5], d, &out.square_energy[start]);
    }
}

} // namespace
} // namespace gr::apskshape::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::apskshape
{

HWY_EXPORT(estimate_all);

void estimate_symbols(const observation& frame, size_t count, const constellation& points,
                      const float* priors, soft_symbols& out)
{
    out.mean.resize(count);
    out.energy.resize(count);
    out.cubic.resize(count);
    out.square_energy.resize(count);
    HWY_DYNAMIC_DISPATCH(estimate_all)(frame, count, points, priors, out);
}

} // namespace gr::apskshape
#endif
