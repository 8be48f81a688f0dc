#include "decoding_policy.h"
#include "llr.h"
#include <algorithm>
#include <utility>

namespace gr::apskshape
{
namespace
{

//! The iterations between two looks at the confidence.
constexpr int look = 4;
//! Whoever allows more iterations than this wants every frame to have them.
constexpr int usual_iterations = 100;
//! A retry costs about this many, so a receiver that is behind and allows fewer does without.
constexpr int retry_iterations = decoding_policy::most_candidates * look + look;

// Confidences, in nats.
constexpr double weak = 1.5;     //!< above it the confidence swings, and may recover from a fall
constexpr double fair_start = 3; //!< a first look under it leaves room for a better estimate
constexpr double nearly_decoded = 5; //!< such a frame is never given up
constexpr double near_ceiling = 13;  //!< from here it grows slowly in any case

// Growth from the first look. The least that was measured on a frame that succeeds is 1.10 by the
// second. Codes of low rate rise for longer, succeed or not, so they must still rise after it.
constexpr double rise_by_second = 1.06, rise_by_fourth = 1.08, low_rate_later_rise = 1.045;
constexpr double low_rate = 0.45;
//! Refining lifts even a hopeless frame's confidence, by up to 0.03 nats.
constexpr double idle_lift = 0.05;

// Growth from look to look. In white noise, 0.5 dB above the threshold, it is seldom slow for long.
constexpr double brisk = 1.37, slow = 1.1, fruitless = 1.013;
//! A frame that grows less by its second look takes over 20 iterations. Refining a phase that has
//! only sparse pilots gains it up to 0.1 dB, and saves more of them than it costs.
constexpr double hasty = 1.9;
constexpr int slow_looks_to_refine = 3, fruitless_looks_to_retry = 2;
//! Refining that has brought nothing over this many looks has had its turn.
constexpr int most_fruitless_looks = 4;

// A standstill: less than this growth in this many iterations, once floating point has settled.
constexpr double least_growth = 1.002;
constexpr int patience = 20, settled_iterations = coarse_iterations + 2 * look;

} // namespace

decoding_policy::decoding_policy(double code_rate, int max_iterations, channel_kind channel,
                                 bool shortcuts)
    : d_max_iterations(max_iterations), d_channel(channel), d_low_rate(code_rate < low_rate),
      d_may_give_up(shortcuts && max_iterations <= usual_iterations),
      d_may_retry(channel != channel_kind::fixed && max_iterations > retry_iterations)
{
}

bool decoding_policy::looks_after(int iterations) const
{
    return iterations < d_max_iterations && iterations % look == 0 &&
           (d_may_give_up || d_channel != channel_kind::fixed);
}

bool decoding_policy::is_hopeless(int iterations, double confidence)
{
    progress& now = d_progress;
    if (iterations == look)
        now.first = confidence;
    if (iterations == 2 * look) {
        now.second = confidence;
        now.has_settled = confidence < rise_by_second * now.first;
    } else if (iterations == 4 * look) {
        const bool was_refined = now.has_settled && d_channel != channel_kind::fixed;
        now.has_settled = confidence < rise_by_fourth * now.first + (was_refined ? idle_lift : 0) ||
                          (d_low_rate && confidence < low_rate_later_rise * now.second);
    }
    now.has_settled = now.has_settled && confidence < weak;
    if (iterations <= settled_iterations || confidence > least_growth * now.mark) {
        now.marked_at = iterations;
        now.mark = confidence;
    }
    return now.has_settled ||
           (iterations >= now.marked_at + patience && confidence < nearly_decoded);
}

bool decoding_policy::needs_refining(int iterations, double confidence, double growth) const
{
    const progress& now = d_progress;
    if (now.fruitless_looks >= most_fruitless_looks || (confidence > near_ceiling && !is_stalled()))
        return false;
    if (d_channel == channel_kind::hard)
        return iterations == look ? confidence < fair_start : growth < brisk;
    if (d_channel == channel_kind::sparse && iterations == 2 * look && growth < hasty)
        return true;
    return d_channel != channel_kind::fixed &&
           (now.fruitless_looks == 1 ||
            (now.slow_looks >= slow_looks_to_refine && iterations >= now.refined_at + 3 * look));
}

next_step decoding_policy::decide(int iterations, double confidence)
{
    if (!looks_after(iterations))
        return iterations < d_max_iterations ? next_step::go_on : next_step::give_up;
    progress& now = d_progress;
    const double growth = confidence / (now.best + 1e-9);
    now.best = std::max(now.best, confidence);
    now.slow_looks = growth < slow ? now.slow_looks + 1 : 0;
    const bool is_idle = iterations > look && confidence < 2 * idle_lift;
    now.fruitless_looks = growth < fruitless || is_idle ? now.fruitless_looks + 1 : 0;
    const bool hopeless =
        is_hopeless(iterations, confidence) &&
        (d_channel != channel_kind::sparse || iterations >= 4 * look) &&
        (d_channel != channel_kind::hard || now.fruitless_looks >= most_fruitless_looks);

    if ((hopeless || now.fruitless_looks >= fruitless_looks_to_retry) &&
        std::exchange(d_may_retry, false))
        return next_step::retry;
    if (hopeless && d_may_give_up)
        return next_step::give_up;
    if (!needs_refining(iterations, confidence, growth))
        return next_step::go_on;
    now.refined_at = iterations;
    return next_step::refine;
}

} // namespace gr::apskshape
