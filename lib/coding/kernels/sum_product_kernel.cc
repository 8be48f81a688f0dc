#include "sum_product_kernel.h"
#include "coding/llr.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "coding/kernels/sum_product_kernel.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::apskshape::HWY_NAMESPACE
{
namespace
{
namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<float> d;
using floats = hn::Vec<hn::ScalableTag<float>>;

//! Keeps the product of two odds a normal float.
constexpr float max_input = 40;

// Box-plus on the odds of error, exp(-|L|). Unlike tanh(L/2), they stay precise for large LLRs.
HWY_INLINE floats box_plus(floats a, floats b)
{
    return hn::Div(hn::Add(a, b), hn::MulAdd(a, b, hn::Set(d, 1)));
}

void sum_product_checks(size_t degree, size_t checks, float* llrs, float* scratch)
{
    const auto odds = [&](size_t e) { return scratch + 2 * e * hn::Lanes(d); };
    const auto others = [&](size_t e) { return odds(e) + hn::Lanes(d); };
    for (float* lane = llrs; lane < llrs + checks; lane += hn::Lanes(d)) {
        floats signs = hn::Zero(d);
        for (size_t e = 0; e < degree; ++e) {
            const floats llr = hn::Load(d, lane + e * checks);
            signs = hn::Xor(signs, llr);
            hn::Store(hn::Exp(d, hn::Neg(hn::Min(hn::Abs(llr), hn::Set(d, max_input)))), d,
                      odds(e));
        }
        floats before = hn::Zero(d), after = hn::Zero(d);
        for (size_t e = 0; e < degree; ++e) {
            hn::Store(before, d, others(e));
            before = box_plus(before, hn::Load(d, odds(e)));
        }
        for (size_t e = degree; e-- > 0;) {
            hn::Store(box_plus(hn::Load(d, others(e)), after), d, others(e));
            after = box_plus(after, hn::Load(d, odds(e)));
        }
        for (size_t e = 0; e < degree; ++e) {
            const floats sign = hn::Xor(signs, hn::Load(d, lane + e * checks));
            hn::Store(hn::CopySign(hn::Log(d, hn::Load(d, others(e))), sign), d, lane + e * checks);
        }
    }
}

} // namespace
} // namespace gr::apskshape::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::apskshape
{

HWY_EXPORT(sum_product_checks);

void sum_product_checks(size_t degree, size_t checks, float* llrs, float* scratch)
{
    HWY_DYNAMIC_DISPATCH(sum_product_checks)(degree, checks, llrs, scratch);
}

} // namespace gr::apskshape
#endif
