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

//! The fields of `soft_symbols`, with I before Q. For one axis, they hold its first four moments.
enum moment : uint8_t { mean_i, mean_q, energy, cubic_i, cubic_q, square_energy, moments };

//! A point that may have been sent, or a level of one axis.
struct candidate {
    float log_prior;
    float values[moments];
};

//! \param llrs  of the first label bit. Each further bit's are `stride` later.
void estimate(const std::vector<candidate>& sent, const float* llrs, size_t stride, floats real,
              floats imag, floats weight, floats* out)
{
    real = hn::Mul(real, hn::Add(weight, weight));
    imag = hn::Mul(imag, hn::Add(weight, weight));
    floats scores[most_points], best = hn::Set(d, -1e30F), total = hn::Zero(d), sums[moments];
    scores[0] = hn::Zero(d);
    for (size_t label = 1; label < sent.size(); ++label) {
        const size_t position = __builtin_ctzl(sent.size()) - 1 - __builtin_ctzl(label);
        scores[label] =
            hn::Sub(scores[label & (label - 1)], hn::LoadU(d, llrs + position * stride));
    }
    for (size_t label = 0; label < sent.size(); ++label) {
        const auto& [log_prior, x] = sent[label];
        floats score = hn::NegMulAdd(weight, hn::Set(d, x[energy]), hn::Set(d, log_prior));
        score =
            hn::MulAdd(real, hn::Set(d, x[mean_i]), hn::MulAdd(imag, hn::Set(d, x[mean_q]), score));
        scores[label] = hn::Add(scores[label], score);
        best = hn::Max(best, scores[label]);
    }
    std::fill_n(sums, moments, hn::Zero(d));
    for (size_t label = 0; label < sent.size(); ++label) {
        const floats chance = exponential(hn::Sub(scores[label], best));
        total = hn::Add(total, chance);
        for (size_t i = 0; i < moments; ++i)
            sums[i] = hn::MulAdd(chance, hn::Set(d, sent[label].values[i]), sums[i]);
    }
    const floats scale = hn::Div(hn::Set(d, 1), total);
    for (size_t i = 0; i < moments; ++i)
        out[i] = hn::Mul(sums[i], scale);
}

void estimate_all(const observation& frame, size_t count, const constellation& points,
                  const float* priors, soft_symbols& out)
{
    const axis_split* const axes = axes_of(points, frame.points);
    const std::vector<float>& log_priors = axes ? axes->log_priors : points.log_priors();
    std::vector<candidate> sent(axes ? axes->levels.size() : points.order());
    for (size_t label = 0; label < sent.size(); ++label) {
        const symbol x = axes ? axes->levels[label] : frame.points[label];
        const float power = std::norm(x);
        sent[label] = { log_priors.empty() ? 0 : log_priors[label],
                        { x.real(), x.imag(), power, x.real() * power, x.imag() * power,
                          power * power } };
    }
    for (size_t next = 0; next < count; next += lanes) {
        // A frame has more symbols than a vector has lanes, so the last vector can overlap.
        const size_t start = std::min(next, count - lanes);
        floats real, imag, sums[moments];
        hn::LoadInterleaved2(d, reinterpret_cast<const float*>(frame.received + start), real, imag);
        const floats weight = hn::LoadU(d, frame.weights + start);
        if (axes) {
            floats i[moments], q[moments];
            estimate(sent, priors + start, 2 * count, real, hn::Zero(d), weight, i);
            estimate(sent, priors + start + count, 2 * count, imag, hn::Zero(d), weight, q);
            sums[mean_i] = i[mean_i];
            sums[mean_q] = q[mean_i];
            sums[energy] = hn::Add(i[energy], q[energy]);
            sums[cubic_i] = hn::MulAdd(i[mean_i], q[energy], i[cubic_i]);
            sums[cubic_q] = hn::MulAdd(q[mean_i], i[energy], q[cubic_i]);
            sums[square_energy] = hn::MulAdd(hn::Add(i[energy], i[energy]), q[energy],
                                             hn::Add(i[square_energy], q[square_energy]));
        } else {
            estimate(sent, priors + start, count, real, imag, weight, sums);
        }
        hn::StoreInterleaved2(sums[mean_i], sums[mean_q], d,
                              reinterpret_cast<float*>(&out.mean[start]));
        hn::StoreU(sums[energy], d, &out.energy[start]);
        hn::StoreInterleaved2(sums[cubic_i], sums[cubic_q], d,
                              reinterpret_cast<float*>(&out.cubic[start]));
        hn::StoreU(sums[square_energy], d, &out.square_energy[start]);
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
