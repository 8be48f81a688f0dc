#include "layered_kernels.h"
#include "coding/llr.h"
#include <gnuradio/apskshape/ldpc_code.h>
#include <algorithm>
#include <array>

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
using bytes = hn::Vec<hn::ScalableTag<uint8_t>>;
//! Each is held as 255 - |LLR|, so that the CPU's average, which rounds up, rounds them down.
using magnitudes = bytes;

// Three vectors a step: each box-plus waits for the one before, and the chains hide that wait.
constexpr int lanes = hn::MaxLanes(d);
constexpr int chains = 3;
constexpr int step = chains * lanes;
static_assert(row_span % step == 0 && row_lanes + lanes <= belief_row_span);

//! i mod 360. One load is cheaper than a comparison and a choice.
constexpr auto wrapped = [] {
    std::array<uint16_t, 2 * row_lanes + row_span> table{};
    for (size_t i = 0; i < table.size(); ++i)
        table[i] = i % row_lanes;
    return table;
}();

HWY_INLINE const int8_t* at(rotated_row beliefs, ptrdiff_t lane)
{
    return beliefs.row + wrapped[beliefs.start + lane];
}

HWY_INLINE void repeat_start(int8_t* row) { hn::StoreU(hn::Load(d, row), d, row + row_lanes); }

// x86's byte shuffle reads an index's low four bits, and gives 0 from 128 up. So an index that
// starts at 112 runs off the table into zeros, and needs no bound.
constexpr uint8_t first_index = HWY_ARCH_X86 && HWY_TARGET <= HWY_SSSE3 ? 112 : 0;

//! log(1 + exp(-x)), in quarter bits, at `index` = first_index + Lead + floor(x / 2).
template <int Lead>
HWY_INLINE bytes correction(bytes index)
{
    static constexpr uint8_t padded[17] = { 0, 4, 3, 2, 2, 1, 1, 1 };
    const uint8_t* const table = padded + 1 - Lead;
    if (first_index == 0)
        index = hn::Min(index, hn::Set(du, 15));
#if HWY_TARGET == HWY_SCALAR
    return hn::Set(du, table[hn::GetLane(index)]);
#else
    return hn::TableLookupBytesOr0(hn::LoadDup128(du, table), index);
#endif
}

HWY_INLINE magnitudes magnitude_of(llrs input) { return hn::Not(hn::BitCast(du, hn::Abs(input))); }

//! The sum-product rule: min(a, b) + correction(a + b) - correction(|a - b|). It is never
//! negative, as the table falls slowly.
HWY_INLINE magnitudes box_plus(magnitudes a, magnitudes b)
{
    const magnitudes least = hn::Max(a, b);
    const bytes half_sum = hn::Sub(hn::Set(du, first_index), hn::AverageRound(a, b));
    const bytes half_difference = hn::Add(half_sum, least);
    return hn::Add(hn::Sub(least, correction<1>(half_sum)), correction<0>(half_difference));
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

void update_checks(int degree, const rotated_row* HWY_RESTRICT beliefs, int8_t* messages,
                   int8_t* const* HWY_RESTRICT updated)
{
    // For each edge: its belief, its input's magnitude, and the box-plus of the edges before it.
    // It is an array because GCC cannot build a struct of NEON vectors here.
    enum : uint8_t { old_belief, own, before, kept };
    bytes edges[ldpc_code::max_degree][chains][kept];
    const magnitudes limit = hn::Set(du, 255 - max_fixed_message);
    const ptrdiff_t last = degree - 1;

    for (ptrdiff_t lane = 0; lane < row_lanes; lane += step) {
        const auto message = [&](ptrdiff_t e, ptrdiff_t c) {
            return messages + e * row_span + lane + c * lanes;
        };
        llrs signs[chains];
        hn::Mask<decltype(d)> odd[chains]; // an odd number of inputs is negative
        magnitudes running[chains];
        const auto read = [&](ptrdiff_t e, ptrdiff_t c) HWY_ATTR {
            const llrs belief = hn::LoadU(d, at(beliefs[e], lane + c * lanes));
            const llrs input = hn::SaturatedSub(belief, hn::Load(d, message(e, c)));
            edges[e][c][old_belief] = hn::BitCast(du, belief);
            signs[c] = hn::Xor(signs[c], input);
            return edges[e][c][own] = magnitude_of(input);
        };
        const auto write = [&](ptrdiff_t e, ptrdiff_t c, magnitudes others) HWY_ATTR {
            const llrs belief = hn::BitCast(d, edges[e][c][old_belief]);
            const llrs size = hn::BitCast(d, hn::Not(hn::Max(others, limit)));
            const auto negative = hn::Xor(odd[c], hn::Lt(belief, hn::Load(d, message(e, c))));
            exchange(belief, hn::IfThenElse(negative, hn::Neg(size), size), message(e, c),
                     updated[e] + lane + c * lanes);
        };

        for (int c = 0; c < chains; ++c) {
            signs[c] = hn::Zero(d);
            running[c] = read(0, c);
        }
        for (ptrdiff_t e = 1; e < last; ++e) {
            for (int c = 0; c < chains; ++c) {
                edges[e][c][before] = running[c];
                running[c] = box_plus(running[c], read(e, c));
            }
        }
        for (int c = 0; c < chains; ++c) {
            const magnitudes input = read(last, c);
            odd[c] = hn::Lt(signs[c], hn::Zero(d));
            write(last, c, running[c]);
            running[c] = input;
        }
        for (ptrdiff_t e = last - 1; e > 0; --e) {
            for (int c = 0; c < chains; ++c) {
                write(e, c, box_plus(edges[e][c][before], running[c]));
                running[c] = box_plus(running[c], edges[e][c][own]);
            }
        }
        for (int c = 0; c < chains; ++c)
            write(0, c, running[c]);
    }
    for (int e = 0; e < degree; ++e)
        repeat_start(updated[e]);
}

// The weakest input gets the exact message. All others get the box-plus of every input, their own
// included, which differs little (Jones, Valles, Smith and Villasenor, 2003). That is one box-plus
// an edge, not three.
void update_checks_quickly(int degree, const rotated_row* HWY_RESTRICT beliefs, int8_t* messages,
                           int8_t* const* HWY_RESTRICT updated)
{
    enum : uint8_t { old_belief, own, kept };
    bytes edges[ldpc_code::max_degree][chains][kept];
    const magnitudes limit = hn::Set(du, 255 - max_fixed_message);

    for (ptrdiff_t lane = 0; lane < row_lanes; lane += step) {
        const auto message = [&](ptrdiff_t e, ptrdiff_t c) {
            return messages + e * row_span + lane + c * lanes;
        };
        llrs signs[chains];
        const auto read = [&](ptrdiff_t e, ptrdiff_t c) HWY_ATTR {
            const llrs belief = hn::LoadU(d, at(beliefs[e], lane + c * lanes));
            const llrs input = hn::SaturatedSub(belief, hn::Load(d, message(e, c)));
            edges[e][c][old_belief] = hn::BitCast(du, belief);
            signs[c] = hn::Xor(signs[c], input);
            return edges[e][c][own] = magnitude_of(input);
        };

        magnitudes weakest[chains], rest[chains];
        for (int c = 0; c < chains; ++c) {
            signs[c] = hn::Zero(d);
            const magnitudes first = read(0, c), second = read(1, c);
            weakest[c] = hn::Max(first, second);
            rest[c] = hn::Min(first, second);
        }
        for (ptrdiff_t e = 2; e < degree; ++e) {
            for (int c = 0; c < chains; ++c) {
                const magnitudes input = read(e, c);
                rest[c] = box_plus(rest[c], hn::Min(input, weakest[c]));
                weakest[c] = hn::Max(input, weakest[c]);
            }
        }
        llrs to_weakest[chains], to_others[chains];
        for (int c = 0; c < chains; ++c) {
            const auto with_sign = [&](magnitudes others) HWY_ATTR {
                const llrs size = hn::BitCast(d, hn::Not(hn::Max(others, limit)));
                return hn::IfThenElse(hn::Lt(signs[c], hn::Zero(d)), hn::Neg(size), size);
            };
            to_weakest[c] = with_sign(rest[c]);
            to_others[c] = with_sign(box_plus(rest[c], weakest[c]));
        }
        for (ptrdiff_t e = 0; e < degree; ++e) {
            int8_t* const row = updated[e] + lane;
            for (int c = 0; c < chains; ++c) {
                const llrs belief = hn::BitCast(d, edges[e][c][old_belief]);
                const auto is_weakest = hn::RebindMask(d, hn::Eq(edges[e][c][own], weakest[c]));
                const llrs fresh = hn::IfThenElse(is_weakest, to_weakest[c], to_others[c]);
                const auto negative = hn::Lt(belief, hn::Load(d, message(e, c)));
                exchange(belief, hn::IfThenElse(negative, hn::Neg(fresh), fresh), message(e, c),
                         row + c * lanes);
            }
        }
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
    for (int lane = 0; lane < row_lanes; lane += step) {
        llrs signs[chains];
        bytes least = hn::Set(du, 1);
        for (llrs& each : signs)
            each = hn::Zero(d);
        for (int e = 0; e < degree; ++e) {
            for (int c = 0; c < chains; ++c) {
                const llrs belief = hn::LoadU(d, at(beliefs[e], lane + c * lanes));
                signs[c] = hn::Xor(signs[c], belief);
                least = hn::Min(least, hn::BitCast(du, belief));
            }
        }
        auto fails = hn::Eq(hn::BitCast(d, least), hn::Zero(d)); // if a belief is undecided
        for (const llrs& each : signs)
            fails = hn::Or(fails, hn::Lt(each, hn::Zero(d)));
        if (!hn::AllFalse(d, fails))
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

// Four rounds of interleaving vector i with vector i + 8 transpose 16 x 16 bytes.
void group_parity(const int8_t* parity, int groups, int8_t* out)
{
    constexpr hn::CappedTag<int8_t, 16> block;
    constexpr ptrdiff_t side = hn::MaxLanes(block);
    for (ptrdiff_t next = 0; next < row_lanes; next += side) {
        const ptrdiff_t lane = std::min(next, row_lanes - side);
        for (ptrdiff_t group = 0; group < groups; group += side) {
            hn::Vec<decltype(block)> square[side];
            for (ptrdiff_t i = 0; i < side; ++i)
                square[i] = hn::LoadU(block, parity + (lane + i) * groups + group);
#if HWY_TARGET != HWY_SCALAR
            for (int round = 0; round < 4; ++round) {
                hn::Vec<decltype(block)> mixed[side];
                for (ptrdiff_t i = 0; i < side / 2; ++i) {
                    mixed[2 * i] = hn::InterleaveLower(block, square[i], square[i + side / 2]);
                    mixed[2 * i + 1] = hn::InterleaveUpper(block, square[i], square[i + side / 2]);
                }
                for (ptrdiff_t i = 0; i < side; ++i)
                    square[i] = mixed[i];
            }
#endif
            for (ptrdiff_t i = 0; i < side; ++i)
                if (group + i < groups)
                    hn::StoreU(square[i], block, out + (group + i) * row_lanes + lane);
        }
    }
}

void decide(rotated_row beliefs, uint8_t* bits)
{
    for (int next = 0; next < row_lanes; next += lanes) {
        const int lane = std::min(next, row_lanes - lanes);
        hn::StoreU(hn::ShiftRight<7>(hn::BitCast(du, hn::LoadU(d, at(beliefs, lane)))), du,
                   bits + lane);
    }
}

uint32_t sum_sizes(rotated_row beliefs, const int8_t* messages)
{
    const hn::ScalableTag<uint64_t> wide;
    auto sums = hn::Zero(wide);
    for (int lane = 0; lane < row_lanes; lane += lanes) {
        const llrs rest =
            hn::SaturatedSub(hn::LoadU(d, at(beliefs, lane)), hn::Load(d, messages + lane));
        const auto is_own = hn::FirstN(du, std::min(lanes, row_lanes - lane));
        sums =
            hn::Add(sums, hn::SumsOf8(hn::IfThenElseZero(is_own, hn::BitCast(du, hn::Abs(rest)))));
    }
    return static_cast<uint32_t>(hn::GetLane(hn::SumOfLanes(wide, sums)));
}

const layered_kernels* kernel_set()
{
    static constexpr layered_kernels set = {
        update_checks, update_checks_quickly, replace_message, subtract, checks_hold,
        quantise,      group_parity,          decide,          sum_sizes
    };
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
