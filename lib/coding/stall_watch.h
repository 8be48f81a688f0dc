#pragma once

#include "llr.h"

namespace gr::apskshape
{

/*!
 * Tells a hopeless frame from a slow one, by the decoder's confidence.
 *
 * Well below the threshold, the confidence settles within a few iterations, close to where it
 * began. A frame that will succeed may crawl for dozens of iterations, but only after a clear first
 * rise. The least such rise that was measured, from iteration 4 to 8, is 10%. After the start,
 * only a standstill in floating point counts.
 */
class stall_watch
{
public:
    //! Whoever allows more iterations than this wants every frame to have them.
    static constexpr int usual_iterations = 100;
    //! In nats. Above it the confidence swings, and a frame may recover from a fall.
    static constexpr double weak_confidence = 1.5;

    //! Codes of low rate rise for longer, whether or not they will succeed.
    explicit stall_watch(double code_rate) : d_low_rate(code_rate < 0.45) {}

    static bool looks_after(int iterations)
    {
        return iterations == 4 || iterations == 8 || iterations == 16 ||
               (iterations >= coarse_iterations && iterations % 4 == 0);
    }

    //! Call it after each of those iterations.
    bool is_hopeless(int iterations, double confidence)
    {
        if (iterations >= coarse_iterations)
            return stands_still(iterations, confidence);
        if (iterations == 4) {
            d_after_4 = confidence;
            return false;
        }
        if (iterations == 8)
            d_after_8 = confidence;
        const bool settled = iterations == 8 ? confidence < 1.06 * d_after_4
                                             : confidence < 1.08 * d_after_4 ||
                                                   (d_low_rate && confidence < 1.045 * d_after_8);
        return settled && confidence < weak_confidence;
    }

    //! Call it every few iterations.
    bool stands_still(int iterations, double confidence)
    {
        // The confidence takes a few iterations to settle in floating point.
        constexpr int settled = coarse_iterations + 8, patience = 20;
        constexpr double progress = 1.002, nearly_decoded = 5;
        if (iterations <= settled || confidence > progress * d_mark) {
            d_marked_at = iterations;
            d_mark = confidence;
        }
        return iterations >= d_marked_at + patience && confidence < nearly_decoded;
    }

private:
    bool d_low_rate;
    double d_after_4 = 0, d_after_8 = 0, d_mark = 0;
    int d_marked_at = 0;
};

} // namespace gr::apskshape
