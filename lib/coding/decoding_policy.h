#pragma once

#include <cstdint>

namespace gr::apskshape
{

//! What the owner of a frame can do about its estimate of the channel.
enum class channel_kind : uint8_t {
    fixed,  //!< nothing: it has the symbols, but not the samples
    plain,  //!< refine it, which in white noise gains little
    sparse, //!< likewise, but pilots are so few that the data's phase is worth one early look
    hard    //!< refine it, which is likely to be worth its cost from the start
};

enum class next_step : uint8_t {
    done,   //!< every check holds
    go_on,  //!< with more iterations
    refine, //!< estimate the channel again from the soft symbols, and go on
    retry,  //!< try the carrier's other candidates
    give_up
};

/*!
 * Decides, for one frame, what follows each iteration of the decoder. Every user of the BICM-ID
 * loop has this one policy. A change to what it does on a fixed channel is a new decoder version.
 *
 * It watches the decoder's confidence: the mean size of its extrinsic LLRs, in nats. Well below the
 * threshold, that settles within a few iterations, close to where it began. A frame that will
 * succeed may crawl for dozens of iterations, but only after a clear first rise.
 */
class decoding_policy
{
public:
    //! A retry gives this many candidates this many iterations each, outside the limit.
    static constexpr int most_candidates = 5, trial_iterations = 6;
    //! A candidate that gets to this confidence in its trial is taken at once.
    static constexpr double promising = 8;

    //! \param shortcuts  without them, a frame gets all its iterations
    decoding_policy(double code_rate, int max_iterations,
                    channel_kind channel = channel_kind::fixed, bool shortcuts = true);

    //! Whether `decide` needs the confidence after this many iterations.
    bool looks_after(int iterations) const;
    next_step decide(int iterations, double confidence);

    //! Whether the latest iterations have brought nothing, so that more than the phase is wrong.
    bool is_stalled() const { return d_progress.fruitless_looks > 0; }
    //! Call it when decoding starts again, on another candidate.
    void restart() { d_progress = {}; }

private:
    struct progress {
        double first = 0, second = 0, best = 0;  //!< at the first two looks, and at any
        int slow_looks = 0, fruitless_looks = 0; //!< in a row
        int refined_at = 0;
        bool has_settled = false; //!< where it began
        double mark = 0;          //!< the confidence at its last clear rise
        int marked_at = 0;
    };

    bool is_hopeless(int iterations, double confidence);
    bool needs_refining(int iterations, double confidence, double growth) const;

    int d_max_iterations;
    channel_kind d_channel;
    bool d_low_rate, d_may_give_up, d_may_retry;
    progress d_progress;
};

} // namespace gr::apskshape
