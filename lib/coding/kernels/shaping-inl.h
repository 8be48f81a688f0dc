// The shaping code's MAP decoder. Highway includes this file once for each target.

#if defined(APSKSHAPE_SHAPING_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef APSKSHAPE_SHAPING_INL_H
#undef APSKSHAPE_SHAPING_INL_H
#else
#define APSKSHAPE_SHAPING_INL_H
#endif

#include "arithmetic-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::apskshape::HWY_NAMESPACE
{

//! How the words' costs and weights are held: here, as LLRs and probabilities are everywhere.
template <class Llr>
struct word_arithmetic {
    using A = arithmetic<Llr>;
    using cost = typename A::log;
    static constexpr auto d = A::dl;
    //! How many vectors of probabilities one vector of costs stands for.
    static constexpr size_t parts = 1;

    static HWY_INLINE cost load(const Llr* llrs) { return A::load(llrs); }
    static HWY_INLINE void store(const typename A::log* posterior, cost prior, Llr* llrs)
    {
        A::store(hn::Sub(posterior[0], prior), llrs);
    }
    static HWY_INLINE cost weight(cost own, cost least)
    {
        return hn::BitCast(d, A::exp_minus(hn::Min(hn::Sub(own, least), hn::Set(d, A::max_cost))));
    }
    static HWY_INLINE typename A::real widen(cost weights, size_t /*part*/)
    {
        return hn::BitCast(A::d, weights);
    }
};

#if HWY_TARGET != HWY_SCALAR
/*!
 * With 8-bit LLRs, 16 bits hold a cost, and all of a weight's float that varies. That doubles the
 * lanes, and lets a large code's words fit the first-level cache. It changes no result.
 */
template <>
struct word_arithmetic<int8_t> {
    using A = arithmetic<int8_t>;
    using cost = hn::Vec<hn::ScalableTag<int16_t>>;
    static constexpr hn::ScalableTag<int16_t> d{};
    static constexpr hn::Rebind<int8_t, hn::ScalableTag<int16_t>> d8{};
    static constexpr size_t parts = 2; // the even lanes, and the odd ones

    static HWY_INLINE cost load(const int8_t* llrs)
    {
        return hn::PromoteTo(d, hn::LoadU(d8, llrs));
    }
    static HWY_INLINE void store(const A::log* posterior, cost prior, int8_t* llrs)
    {
        const auto both =
            hn::Or(hn::And(posterior[0], hn::Set(A::dl, 0xffff)), hn::ShiftLeft<16>(posterior[1]));
        hn::StoreU(hn::DemoteTo(d8, hn::Sub(hn::BitCast(d, both), prior)), d8, llrs);
    }
    static HWY_INLINE cost weight(cost own, cost least)
    {
        const cost excess = hn::Min(hn::Sub(own, least), hn::Set(d, A::max_cost));
        return hn::Sub(hn::Set(d, A::one_bits >> 16), hn::ShiftLeft<A::step_shift - 16>(excess));
    }
    static HWY_INLINE A::real widen(cost weights, size_t part)
    {
        const auto pair = hn::BitCast(A::dl, weights);
        const auto high =
            part == 0 ? hn::ShiftLeft<16>(pair) : hn::And(pair, hn::Set(A::dl, ~0xffff));
        return hn::BitCast(A::d, hn::Or(high, hn::Set(A::dl, A::one_bits & 0xffff)));
    }
};
#endif

//! Follows a plan for several vectors of blocks at once.
template <class Llr>
class shaping_step
{
    using A = arithmetic<Llr>;
    using W = word_arithmetic<Llr>;
    using cost = typename W::cost;
    using real = typename A::real;
    using cost_lane = hn::TFromV<cost>;
    using real_lane = hn::TFromV<real>;
    static constexpr size_t reals = shaping_plan::vectors, costs = reals / W::parts;
    static constexpr size_t real_lanes = hn::MaxLanes(A::d), cost_lanes = hn::MaxLanes(W::d);

public:
    static constexpr size_t blocks = reals * real_lanes;

    explicit shaping_step(shaping_plan& plan)
        : d_plan(plan), d_costs(reinterpret_cast<cost_lane*>(plan.slots.data())),
          d_weights(reinterpret_cast<real_lane*>(d_costs + plan.first_weight_slot() * blocks))
    {
    }

    HWY_INLINE void read(size_t bit, const Llr* llrs)
    {
        for (size_t v = 0; v < costs; ++v)
            store(W::load(llrs + v * cost_lanes), bit, v);
    }

    //! Each word's probability over the likeliest's.
    HWY_INLINE void weigh()
    {
        cost least[costs];
        store_costs<0>(d_plan.part_costs, least);
        if (d_plan.is_split())
            store_costs<shaping_plan::parts>(d_plan.word_costs, least);
        else
            store_costs<0>(d_plan.word_costs, least);
        for (size_t slot = d_plan.word_costs.first_slot, end = d_plan.first_weight_slot();
             slot < end; ++slot)
            for (size_t v = 0; v < costs; ++v)
                store(W::weight(load(slot, v), least[v]), slot, v);
    }

    //! The first plane is the word's bit `top_bit`.
    HWY_INLINE void write(const shaping_plan::output& output, size_t top_bit, size_t stride,
                          Llr* extrinsic)
    {
        for (size_t i = 0, count = output.part_weights.size(); i < count; ++i) {
            real total[reals];
            add_weights<true>(0, output.part_weights, i, total);
            for (size_t v = 0; v < reals; ++v)
                hn::Store(total[v], A::d, d_weights + i * blocks + v * real_lanes);
        }
        for (size_t plane = 0; plane < output.bit_weights.size() / 2; ++plane) {
            real sides[2][reals];
            for (size_t side = 0; side < 2; ++side) {
                if (d_plan.is_split())
                    add_weights<false>(A::smallest, output.bit_weights, 2 * plane + side,
                                       sides[side]);
                else
                    add_weights<true>(A::smallest, output.bit_weights, 2 * plane + side,
                                      sides[side]);
            }
            typename A::log posterior[reals];
            for (size_t v = 0; v < reals; ++v)
                posterior[v] = A::log_ratio(sides[0][v], sides[1][v]);
            for (size_t v = 0; v < costs; ++v)
                W::store(posterior + v * W::parts, load(top_bit - plane, v),
                         extrinsic + plane * stride + v * cost_lanes);
        }
    }

private:
    HWY_INLINE cost load(size_t slot, size_t v) const
    {
        return hn::Load(W::d, d_costs + slot * blocks + v * cost_lanes);
    }

    HWY_INLINE void store(cost value, size_t slot, size_t v)
    {
        hn::Store(value, W::d, d_costs + slot * blocks + v * cost_lanes);
    }

    //! `Terms` is the length of every sum, or 0 if they differ.
    template <size_t Terms>
    HWY_INLINE void store_costs(const shaping_plan::sums& sums, cost* least)
    {
        for (size_t v = 0; v < costs; ++v)
            least[v] = hn::Set(W::d, INT16_MAX);
        const uint32_t *term = sums.terms.data(), *const starts = sums.starts.data();
        for (size_t i = 0, count = sums.size(), first = sums.first_slot; i < count; ++i) {
            cost total[costs];
            for (size_t v = 0; v < costs; ++v)
                total[v] = hn::Zero(W::d);
            const size_t length = Terms > 0 ? Terms : starts[i + 1] - starts[i];
            for (size_t t = 0; t < length; ++t, ++term)
                for (size_t v = 0; v < costs; ++v)
                    total[v] = hn::Add(total[v], load(*term, v));
            for (size_t v = 0; v < costs; ++v) {
                least[v] = hn::Min(least[v], total[v]);
                store(total[v], first + i, v);
            }
        }
    }

    template <bool OfWords>
    HWY_INLINE void add_weights(real_lane start, const shaping_plan::sums& sums, size_t i,
                                real* total) const
    {
        const size_t first_part = d_plan.first_weight_slot();
        for (size_t v = 0; v < reals; ++v)
            total[v] = hn::Set(A::d, start);
        for (size_t term = sums.starts[i]; term < sums.starts[i + 1]; ++term) {
            const size_t slot = sums.terms[term];
            for (size_t v = 0; v < reals; ++v)
                total[v] = hn::Add(
                    total[v], OfWords ? W::widen(load(slot, v / W::parts), v % W::parts)
                                      : hn::Load(A::d, d_weights + (slot - first_part) * blocks +
                                                           v * real_lanes));
        }
    }

    const shaping_plan& d_plan;
    cost_lane* d_costs;   //!< and then the words' weights
    real_lane* d_weights; //!< of the parts
};

template <class Llr>
void decode_shaping(shaping_plan& plan, size_t count, size_t stride, const Llr* codeword_llrs,
                    const Llr* message_priors, Llr* message_extrinsic, Llr* codeword_extrinsic)
{
    const size_t n = plan.n, k = plan.k;
    shaping_step<Llr> step(plan);
    for (size_t i = 0; i < count; i += step.blocks) {
        for (size_t plane = 0; plane < n; ++plane)
            step.read(n - 1 - plane, codeword_llrs + plane * stride + i);
        for (size_t plane = 0; plane < k; ++plane)
            step.read(n + k - 1 - plane, message_priors + plane * stride + i);
        step.weigh();
        if (codeword_extrinsic)
            step.write(plan.codeword, n - 1, stride, codeword_extrinsic + i);
        if (message_extrinsic)
            step.write(plan.message, n + k - 1, stride, message_extrinsic + i);
    }
}

} // namespace gr::apskshape::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
