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

/*!
 * A message followed by its codeword is one word of k + n bits, so both outputs are the same
 * marginal. Each step takes several vectors of blocks, which shares the walk over the words' bits.
 */
template <class Llr>
class shaping_step
{
    using A = arithmetic<Llr>;
    using log = typename A::log;
    using real = typename A::real;
    static constexpr size_t vectors = 4, lanes = hn::MaxLanes(A::d);

public:
    static constexpr size_t blocks = vectors * lanes;

    explicit shaping_step(const shaping_code& code) : d_count(code.codewords().size())
    {
        for (size_t message = 0; message < d_count; ++message)
            d_words[message] =
                static_cast<uint32_t>(message << code.n()) | code.codewords()[message];
    }

    HWY_INLINE void read(size_t bit, const Llr* llrs)
    {
        for (size_t v = 0; v < vectors; ++v)
            d_llrs[bit][v] = A::load(llrs + v * lanes);
    }

    //! Each word's probability over the likeliest's.
    HWY_INLINE void weigh()
    {
        log least[vectors];
        for (size_t v = 0; v < vectors; ++v)
            least[v] = hn::Set(A::dl, 1 << 20);
        for (size_t w = 0; w < d_count; ++w) {
            log cost[vectors];
            for (size_t v = 0; v < vectors; ++v)
                cost[v] = hn::Zero(A::dl);
            for (uint32_t rest = d_words[w]; rest != 0; rest &= rest - 1)
                for (size_t v = 0; v < vectors; ++v)
                    cost[v] = hn::Add(cost[v], d_llrs[__builtin_ctz(rest)][v]);
            for (size_t v = 0; v < vectors; ++v) {
                least[v] = hn::Min(least[v], cost[v]);
                d_weights[w][v] = hn::BitCast(A::d, cost[v]); // until `least` is known
            }
        }
        for (size_t w = 0; w < d_count; ++w) {
            for (size_t v = 0; v < vectors; ++v) {
                const log excess = hn::Sub(hn::BitCast(A::dl, d_weights[w][v]), least[v]);
                d_weights[w][v] = A::exp_minus(hn::Min(excess, hn::Set(A::dl, A::max_cost)));
            }
        }
    }

    HWY_INLINE void write(size_t bit, Llr* extrinsic) const
    {
        real zero[vectors], one[vectors];
        for (size_t v = 0; v < vectors; ++v)
            zero[v] = one[v] = hn::Set(A::d, A::smallest);
        for (size_t w = 0; w < d_count; ++w) {
            if ((d_words[w] >> bit) & 1)
                add(one, d_weights[w]);
            else
                add(zero, d_weights[w]);
        }
        for (size_t v = 0; v < vectors; ++v)
            A::store(hn::Sub(A::log_ratio(zero[v], one[v]), d_llrs[bit][v]), extrinsic + v * lanes);
    }

private:
    static HWY_INLINE void add(real* sums, const real* terms)
    {
        for (size_t v = 0; v < vectors; ++v)
            sums[v] = hn::Add(sums[v], terms[v]);
    }

    log d_llrs[shaping_code::max_n + shaping_code::max_k][vectors];
    real d_weights[1 << shaping_code::max_k][vectors];
    uint32_t d_words[1 << shaping_code::max_k];
    size_t d_count;
};

template <class Llr>
void decode_shaping(const shaping_code& code, size_t count, size_t stride, const Llr* codeword_llrs,
                    const Llr* message_priors, Llr* message_extrinsic, Llr* codeword_extrinsic)
{
    const size_t n = code.n(), k = code.k();
    shaping_step<Llr> step(code);
    for (size_t i = 0; i < count; i += step.blocks) {
        for (size_t plane = 0; plane < n; ++plane)
            step.read(n - 1 - plane, codeword_llrs + plane * stride + i);
        for (size_t plane = 0; plane < k; ++plane)
            step.read(n + k - 1 - plane, message_priors + plane * stride + i);
        step.weigh();
        for (size_t plane = 0; codeword_extrinsic && plane < n; ++plane)
            step.write(n - 1 - plane, codeword_extrinsic + plane * stride + i);
        for (size_t plane = 0; message_extrinsic && plane < k; ++plane)
            step.write(n + k - 1 - plane, message_extrinsic + plane * stride + i);
    }
}

} // namespace gr::apskshape::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
