#include "fine_kernels.h"
#include "coding/llr.h"
#include "layered_kernels.h"
#include <gnuradio/apskshape/ldpc_code.h>
#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "coding/kernels/fine_kernels.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::apskshape::HWY_NAMESPACE
{
namespace
{
namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<float> d;
constexpr hn::ScalableTag<int32_t> di;
using floats = hn::Vec<hn::ScalableTag<float>>;
constexpr size_t lanes = hn::MaxLanes(d);
static_assert(fine_span % lanes == 0);

constexpr int mantissa_bits = 23;
//! Beyond it, tanh(L / 2) would round to 1.
constexpr float most_input = 88;

//! exp(-|L|) with L's sign. The power of 2 is a cubic on half an octave either way, good to 1e-4.
HWY_INLINE floats signed_odds(floats llr)
{
    // Adding this rounds a float, and leaves the whole number in its low bits.
    const floats rounder = hn::Set(d, 3 << (mantissa_bits - 1)), scale = hn::Set(d, -0.25F);
    const floats size = hn::Min(hn::Abs(llr), hn::Set(d, most_input));
    const floats whole = hn::MulAdd(size, scale, rounder);
    const floats x = hn::MulAdd(size, scale, hn::Sub(rounder, whole));
    floats power = hn::MulAdd(x, hn::Set(d, 0.05501F), hn::Set(d, 0.24221F));
    power = hn::MulAdd(x, hn::MulAdd(x, power, hn::Set(d, 0.69328F)), hn::Set(d, 1));
    const auto exponent = hn::ShiftLeft<mantissa_bits>(hn::BitCast(di, whole));
    return hn::CopySignToAbs(hn::BitCast(d, hn::Add(hn::BitCast(di, power), exponent)), llr);
}

//! (1 - x) / (1 + x). It turns the odds exp(-L) into tanh(L / 2), and back.
HWY_INLINE floats reflect(floats x)
{
    const floats one = hn::Set(d, 1);
    return hn::Div(hn::Sub(one, x), hn::Add(one, x));
}

//! The logarithm is a quartic on half an octave either way, good to a thousandth of a step.
HWY_INLINE floats llr_of(floats odds)
{
    const auto bits = hn::BitCast(di, odds);
    const auto whole =
        hn::ShiftRight<mantissa_bits>(hn::Sub(bits, hn::BitCast(di, hn::Set(d, 0.70710678F))));
    const floats x =
        hn::Sub(hn::BitCast(d, hn::Sub(bits, hn::ShiftLeft<mantissa_bits>(whole))), hn::Set(d, 1));
    floats rest = hn::MulAdd(x, hn::Set(d, 1.3185F), hn::Set(d, -2.0700F));
    rest = hn::MulAdd(x, hn::MulAdd(x, rest, hn::Set(d, 2.8996F)), hn::Set(d, -5.7670F));
    return hn::MulAdd(x, rest, hn::Mul(hn::ConvertTo(d, whole), hn::Set(d, -4)));
}

//! The small addend keeps a long product from becoming subnormal, which is slow on some CPUs.
HWY_INLINE floats multiply(floats a, floats b) { return hn::MulAdd(a, b, hn::Set(d, 1e-12F)); }

// The tanh rule. Short passes along whole rows keep the steps from waiting for one another.
void update_checks(size_t degree, float* HWY_RESTRICT beliefs, float* HWY_RESTRICT messages)
{
    HWY_ALIGN float before[ldpc_code::max_degree + 1][fine_span], after[fine_span];
    std::fill_n(before[0], fine_span, 1.0F);
    std::fill_n(after, fine_span, 1.0F);
    for (size_t e = 0; e < degree; ++e) {
        float *const row = beliefs + e * fine_span, *const old = messages + e * fine_span;
        for (size_t j = 0; j < row_lanes; j += lanes)
            hn::Store(signed_odds(hn::Sub(hn::Load(d, row + j), hn::Load(d, old + j))), d, row + j);
        for (size_t j = 0; j < row_lanes; j += lanes) {
            const floats odds = hn::Load(d, row + j);
            const floats soft = hn::CopySignToAbs(reflect(hn::Abs(odds)), odds);
            hn::Store(soft, d, row + j);
            hn::Store(multiply(soft, hn::Load(d, before[e] + j)), d, before[e + 1] + j);
        }
    }
    for (size_t e = degree; e-- > 0;) {
        float *const row = beliefs + e * fine_span, *const old = messages + e * fine_span;
        for (size_t j = 0; j < row_lanes; j += lanes) {
            const floats later = hn::Load(d, after + j);
            hn::Store(multiply(later, hn::Load(d, row + j)), d, after + j);
            hn::Store(reflect(hn::Mul(hn::Load(d, before[e] + j), later)), d, row + j);
        }
        for (size_t j = 0; j < row_lanes; j += lanes) {
            const floats fresh = llr_of(hn::Load(d, row + j));
            hn::Store(hn::Sub(fresh, hn::Load(d, old + j)), d, row + j);
            hn::Store(fresh, d, old + j);
        }
    }
}

// The compiler vectorises these two for each target.
void add_rotated(const float* HWY_RESTRICT changes, int start, float* HWY_RESTRICT beliefs)
{
    for (int j = 0; j < row_lanes - start; ++j)
        beliefs[start + j] += changes[j];
    for (int j = 0; j < start; ++j)
        beliefs[j] += changes[row_lanes - start + j];
}

void replace_channel(const int8_t* HWY_RESTRICT fresh, int8_t* HWY_RESTRICT stored,
                     float* HWY_RESTRICT beliefs)
{
    for (int j = 0; j < row_lanes; ++j) {
        const int8_t limited = std::clamp<int8_t>(fresh[j], -max_fixed_channel, max_fixed_channel);
        beliefs[j] += static_cast<float>(limited - stored[j]);
        stored[j] = limited;
    }
}

void round(const float* beliefs, int8_t* out)
{
    const hn::Rebind<int8_t, decltype(d)> d8;
    const floats high = hn::Set(d, INT8_MAX), low = hn::Neg(high);
    for (size_t lane = 0; lane < fine_span; lane += lanes) {
        const floats belief = hn::Clamp(hn::Load(d, beliefs + lane), low, high);
        hn::StoreU(hn::DemoteTo(d8, hn::NearestInt(belief)), d8, out + lane);
    }
}

const fine_kernels* kernel_set()
{
    static constexpr fine_kernels set = { update_checks, add_rotated, replace_channel, round };
    return &set;
}

} // namespace
} // namespace gr::apskshape::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::apskshape
{

HWY_EXPORT(kernel_set);

const fine_kernels& fine_kernels::get() { return *HWY_DYNAMIC_DISPATCH(kernel_set)(); }

} // namespace gr::apskshape
#endif
