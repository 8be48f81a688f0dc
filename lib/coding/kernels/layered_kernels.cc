#include "layered_kernels.h"
#include "coding/llr.h"
#include <gnuradio/apskshape/ldpc_code.h>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "coding/kernels/layered_kernels.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::apskshape::HWY_NAMESPACE
{
namespace
{
namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<int8_t> d;
constexpr hn::ScalableTag<uint8_t> du;
using llrs = hn::Vec<hn::ScalableTag<int8_t>>;
using magnitudes = hn::Vec<hn::ScalableTag<uint8_t>>;

// Two vectors a step: each box-plus waits for the one before, and two chains hide that wait.
constexpr int lanes = hn::MaxLanes(d);
constexpr int chains = 2;
constexpr int step = chains * lanes;
static_assert(row_span % step == 0 && row_lanes + step <= belief_row_span);

HWY_INLINE const int8_t* at(rotated_row beliefs, int lane)
{
    const int offset = beliefs.start + lane;
    return beliefs.row + (offset < row_lanes ? offset : offset - row_lanes);
}

HWY_INLINE void repeat_start(int8_t* row)
{
    for (int lane = 0; lane < step; lane += lanes)
        hn::StoreU(hn::Load(d, row + lane), d, row + row_lanes + lane);
}

//! log(1 + exp(-x)), in quarter bits.
HWY_INLINE magnitudes correction(magnitudes x)
{
    alignas(16) static constexpr uint8_t table[16] = { 4, 4, 3, 3, 2, 2, 2, 2,
                                                       1, 1, 1, 1, 1, 1, 0, 0 };
    const magnitudes index = hn::Min(x, hn::Set(du, 15));
#if HWY_TARGET == HWY_SCALAR
    return hn::Set(du, table[hn::GetLane(index)]);
#else
    return hn::TableLookupBytes(hn::LoadDup128(du, table), index);
#endif
}

//! The sum-product rule for two magnitudes. It is never negative, as the table falls slowly.
HWY_INLINE magnitudes box_plus(magnitudes a, magnitudes b)
{
    const magnitudes low = hn::Min(a, b);
    return hn::Sub(hn::Add(low, correction(hn::SaturatedAdd(a, b))),
                   correction(hn::Sub(hn::Max(a, b), low)));
}

HWY_INLINE llrs with_sign(magnitudes magnitude, llrs sign)
{
    const llrs value = hn::BitCast(d, magnitude);
#if HWY_TARGET == HWY_SSSE3 // Highway 1.0.3's IfNegativeThenElse is wrong for bytes here
    return hn::IfThenElse(hn::Lt(sign, hn::Zero(d)), hn::Neg(value), value);
#else
    return hn::IfNegativeThenElse(sign, hn::Neg(value), value);
#endif
}

// Stores only as much of the message as the belief had room for. A belief then stays the exact sum
// of its stored messages, so saturation loses nothing when they are taken out again.
HWY_INLINE void exchange(llrs belief, llrs fresh, int8_t* stored, int8_t* updated)
{
    const llrs old = hn::Load(d, stored);
    const llrs sum = hn::SaturatedAdd(belief, hn::Sub(fresh, old));
    hn::Store(hn::Add(old, hn::Sub(sum, belief)), d, stored);
    hn::Store(sum, d, updated);
}

void update_checks(int degree, const rotated_row* beliefs, int8_t* messages, int8_t* const* updated)
{
    llrs old_beliefs[ldpc_code::max_degree][chains], inputs[ldpc_code::max_degree][chains];
    magnitudes before[ldpc_code::max_degree][chains]; // box-plus of the edges before each
    const magnitudes limit = hn::Set(du, max_fixed_message);
    const int last = degree - 1;

    for (int lane = 0; lane < row_lanes; lane += step) {
        const auto message = [&](int e, int c) {
            return messages + static_cast<ptrdiff_t>(e) * row_span + lane + c * lanes;
        };
        llrs signs[chains];
        magnitudes running[chains];
        const auto read = [&](int e, int c, const int8_t* source) HWY_ATTR {
            old_beliefs[e][c] = hn::LoadU(d, source + c * lanes);
            inputs[e][c] = hn::SaturatedSub(old_beliefs[e][c], hn::Load(d, message(e, c)));
            signs[c] = hn::Xor(signs[c], inputs[e][c]);
            return hn::BitCast(du, hn::Abs(inputs[e][c]));
        };
        const auto write = [&](int e, int c, magnitudes magnitude) HWY_ATTR {
            const llrs input = inputs[e][c];
            exchange(old_beliefs[e][c],
                     with_sign(hn::Min(magnitude, limit), hn::Xor(signs[c], input)), message(e, c),
                     updated[e] + lane + c * lanes);
            return hn::BitCast(du, hn::Abs(input));
        };

        for (int c = 0; c < chains; ++c) {
            signs[c] = hn::Zero(d);
            running[c] = read(0, c, at(beliefs[0], lane));
        }
        for (int e = 1; e < last; ++e) {
            const int8_t* const source = at(beliefs[e], lane);
            for (int c = 0; c < chains; ++c) {
                before[e][c] = running[c];
                running[c] = box_plus(running[c], read(e, c, source));
            }
        }
        for (int c = 0; c < chains; ++c) {
            read(last, c, at(beliefs[last], lane));
            running[c] = write(last, c, running[c]);
        }
        for (int e = last - 1; e > 0; --e)
            for (int c = 0; c < chains; ++c)
                running[c] = box_plus(running[c], write(e, c, box_plus(before[e][c], running[c])));
        for (int c = 0; c < chains; ++c)
            write(0, c, running[c]);
    }
    for (int e = 0; e < degree; ++e)
        repeat_start(updated[e]);
}

void replace_message(rotated_row beliefs, const int8_t* fresh, int limit, int8_t* stored,
                     int8_t* updated)
{
    const llrs high = hn::Set(d, static_cast<int8_t>(limit)), low = hn::Neg(high);
    for (int lane = 0; lane < row_lanes; lane += lanes)
        exchange(hn::LoadU(d, at(beliefs, lane)), hn::Clamp(hn::LoadU(d, fresh + lane), low, high),
                 stored + lane, updated + lane);
    repeat_start(updated);
}

void subtract(rotated_row beliefs, const int8_t* messages, int8_t* out)
{
    for (int lane = 0; lane < row_lanes; lane += lanes)
        hn::StoreU(hn::SaturatedSub(hn::LoadU(d, at(beliefs, lane)), hn::Load(d, messages + lane)),
                   d, out + lane);
}

bool checks_hold(int degree, const rotated_row* beliefs)
{
    // Lanes past 359 repeat the first checks, so they need no mask.
    for (int lane = 0; lane < row_lanes; lane += lanes) {
        llrs signs = hn::Zero(d);
        magnitudes least = hn::Set(du, 1);
        for (int e = 0; e < degree; ++e) {
            const llrs belief = hn::LoadU(d, at(beliefs[e], lane));
            signs = hn::Xor(signs, belief);
            least = hn::Min(least, hn::BitCast(du, belief));
        }
        const auto undecided = hn::Eq(hn::BitCast(d, least), hn::Zero(d));
        if (!hn::AllFalse(d, hn::Or(hn::Lt(signs, hn::Zero(d)), undecided)))
            return false;
    }
    return true;
}

void quantise(const float* nats, size_t count, int8_t* out)
{
    const hn::ScalableTag<float> df;
    const hn::Rebind<int8_t, decltype(df)> d8;
    const auto high = hn::Set(df, 127), low = hn::Neg(high);
    size_t i = 0;
    for (; i + hn::Lanes(df) <= count; i += hn::Lanes(df)) {
        const auto steps = hn::Mul(hn::LoadU(df, nats + i), hn::Set(df, 1 / nats_per_step));
        const auto known = hn::IfThenZeroElse(hn::IsNaN(steps), steps);
        hn::StoreU(hn::DemoteTo(d8, hn::NearestInt(hn::Clamp(known, low, high))), d8, out + i);
    }
    std::transform(nats + i, nats + count, out + i, llr_from_nats<int8_t>);
}

const layered_kernels* kernel_set()
{
    static constexpr layered_kernels set = { update_checks, replace_message, subtract, checks_hold,
                                             quantise };
    return &set;
}

} // namespace
} // namespace gr::apskshape::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::apskshape
{

HWY_EXPORT(kernel_set);

const layered_kernels& layered_kernels::get() { return *HWY_DYNAMIC_DISPATCH(kernel_set)(); }

} // namespace gr::apskshape
#endif
