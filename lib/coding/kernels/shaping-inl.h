// The shaping code's MAP decoder. Highway includes this file once for each target.

#if defined(APSKSHAPE_SHAPING_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef APSKSHAPE_SHAPING_INL_H
#undef APSKSHAPE_SHAPING_INL_H
#else
#define APSKSHAPE_SHAPING_INL_H
#endif

#include "arithmetic-inl.h"
#include <array>

HWY_BEFORE_NAMESPACE();
namespace gr::apskshape::HWY_NAMESPACE
{

//! Follows a plan for several vectors of blocks at once.
template <class Llr>
class shaping_step
{
    using A = arithmetic<Llr>;
    using log = typename A::log;
    using real = typename A::real;
    static constexpr size_t vectors = shaping_plan::vectors, lanes = hn::MaxLanes(A::d);
    using slot_cells = std::array<hn::TFromV<real>, vectors * lanes>;

public:
    static constexpr size_t blocks = vectors * lanes;

    explicit shaping_step(shaping_plan& plan)
        : d_plan(plan), d_slots(reinterpret_cast<slot_cells*>(plan.slots.data()))
    {
    }

    HWY_INLINE void read(size_t bit, const Llr* llrs)
    {
        for (size_t v = 0; v < vectors; ++v)
            store(A::load(llrs + v * lanes), bit, v);
    }

    //! Each word's probability over the likeliest's.
    HWY_INLINE void weigh()
    {
        const shaping_plan::sums& words = d_plan.word_costs;
        store_all(A::dl, d_plan.part_costs);
        log least[vectors], cost[vectors];
        for (size_t v = 0; v < vectors; ++v)
            least[v] = hn::Set(A::dl, 1 << 20);
        for (size_t w = 0, count = words.size(), first = words.first_slot; w < count; ++w) {
            add_up(A::dl, 0, words, w, cost);
            for (size_t v = 0; v < vectors; ++v) {
                least[v] = hn::Min(least[v], cost[v]);
                store(cost[v], first + w, v);
            }
        }
        for (size_t slot = words.first_slot, end = slot + words.size(); slot < end; ++slot) {
            for (size_t v = 0; v < vectors; ++v) {
                const log excess = hn::Sub(load(A::dl, slot, v), least[v]);
                store(A::exp_minus(hn::Min(excess, hn::Set(A::dl, A::max_cost))), slot, v);
            }
        }
    }

    //! The first plane is the word's bit `top_bit`.
    HWY_INLINE void write(const shaping_plan::output& output, size_t top_bit, size_t stride,
                          Llr* extrinsic)
    {
        store_all(A::d, output.part_weights);
        for (size_t plane = 0; plane < output.bit_weights.size() / 2; ++plane) {
            real zero[vectors], one[vectors];
            add_up(A::d, A::smallest, output.bit_weights, 2 * plane, zero);
            add_up(A::d, A::smallest, output.bit_weights, 2 * plane + 1, one);
            for (size_t v = 0; v < vectors; ++v)
                A::store(hn::Sub(A::log_ratio(zero[v], one[v]), load(A::dl, top_bit - plane, v)),
                         extrinsic + plane * stride + v * lanes);
        }
    }

private:
    template <class D>
    HWY_INLINE hn::Vec<D> load(D d, size_t slot, size_t v) const
    {
        return hn::BitCast(d, hn::Load(A::d, &d_slots[slot][v * lanes]));
    }

    template <class V>
    HWY_INLINE void store(V value, size_t slot, size_t v)
    {
        hn::Store(hn::BitCast(A::d, value), A::d, &d_slots[slot][v * lanes]);
    }

    template <class D>
    HWY_INLINE void add_up(D d, hn::TFromD<D> start, const shaping_plan::sums& sums, size_t i,
                           hn::Vec<D>* total) const
    {
        for (size_t v = 0; v < vectors; ++v)
            total[v] = hn::Set(d, start);
        for (size_t term = sums.starts[i]; term < sums.starts[i + 1]; ++term)
            for (size_t v = 0; v < vectors; ++v)
                total[v] = hn::Add(total[v], load(d, sums.terms[term], v));
    }

    template <class D>
    HWY_INLINE void store_all(D d, const shaping_plan::sums& sums)
    {
        for (size_t i = 0, count = sums.size(), first = sums.first_slot; i < count; ++i) {
            hn::Vec<D> total[vectors];
            add_up(d, 0, sums, i, total);
            for (size_t v = 0; v < vectors; ++v)
                store(total[v], first + i, v);
        }
    }

    const shaping_plan& d_plan;
    slot_cells* d_slots;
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
