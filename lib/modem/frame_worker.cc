#include "frame_worker.h"
#include <algorithm>
#include <utility>

namespace gr::apskshape
{

void frame_worker::receive(frame_outcome& outcome, const state_relay::ticket& ticket,
                           int max_iterations, bool keep_symbols)
{
    const frame_job job = ticket.job_for(outcome);
    demodulator stages(job, d_tools);
    frame_estimate estimate = stages.first_estimate();
    // Noise may have passed for a weak header. Without pilots, only decoding can tell.
    const bool decodes =
        max_iterations > 0 && !(outcome.header.tentative && estimate.lacks_pilots());
    if (decodes) {
        decoders& chain = d_decoders.of(outcome.mode);
        outcome.decoded = chain.decode(stages, estimate, max_iterations);
        if (job.survey && outcome.decoded.bytes) // the known symbols give the most exact findings
            estimate = stages.refine(std::move(estimate), chain.label_priors(), true);
    }
    if (keep_symbols)
        outcome.keep_symbols(estimate, stages.correct(estimate));
    outcome.measured = measurements_of(job, estimate);
    if (ticket.later)
        ticket.later->set_value(state_after(job, estimate, decodes && !outcome.decoded.bytes));
}

decoded_frame frame_worker::decoders::decode(demodulator& stages, frame_estimate& estimate,
                                             int max_iterations)
{
    decoding_policy policy(code_rate, max_iterations, estimate.kind());
    inner->start();
    while (true) {
        inner->observe(stages.correct(estimate).capped());
        const next_step step = inner->run(policy);
        if (step == next_step::done || step == next_step::give_up)
            return finish();
        if (step == next_step::refine)
            estimate = stages.refine(std::move(estimate), label_priors(), policy.is_stalled());
        else if (retry(stages, estimate))
            policy.restart();
    }
}

//! Gives each other candidate for the carrier a trial, and takes the one on which the decoder gets
//! furthest. Returns false if there is none. Otherwise the decoder is back at its start.
bool frame_worker::decoders::retry(demodulator& stages, frame_estimate& estimate)
{
    std::vector<carrier_estimate> others = stages.other_carriers(estimate);
    if (others.empty())
        return false;
    others.resize(std::min<size_t>(others.size(), decoding_policy::most_candidates));
    double most = inner->confidence();
    for (carrier_estimate& other : others) {
        std::swap(estimate.carrier, other);
        decoding_policy trial(code_rate, decoding_policy::trial_iterations);
        inner->start();
        inner->observe(stages.correct(estimate).capped());
        if (inner->run(trial) == next_step::done ||
            inner->confidence() > decoding_policy::promising)
            break;
        if (inner->confidence() > most)
            most = inner->confidence();
        else
            std::swap(estimate.carrier, other);
    }
    inner->start();
    return true;
}

const float* frame_worker::decoders::label_priors()
{
    inner->label_priors(priors.data());
    return priors.data();
}

decoded_frame frame_worker::decode(const data_symbols& frame, int max_iterations)
{
    decoders& chain = d_decoders.of(frame.mode);
    if (frame.weights.empty()) {
        chain.inner->decode(frame.items.data(), frame.n0, max_iterations, chain.bits.data(),
                            nullptr, frame.erased);
    } else {
        decoding_policy policy(chain.code_rate, max_iterations);
        chain.inner->start();
        chain.inner->observe({ frame.items.data(), frame.weights.data(), frame.points.data() });
        chain.inner->run(policy);
    }
    return chain.finish();
}

frame_worker::decoders::decoders(const air_mode& mode, pilot_layout /*any*/)
    : inner(bicm_id_loop::make(*mode.coding(), {})), outer(mode), bits(mode.coding()->k()),
      priors(mode.coding()->symbols() * mode.coding()->points().bits_per_symbol()),
      code_rate(static_cast<double>(mode.coding()->ldpc().k()) / mode.coding()->n())
{
}

decoded_frame frame_worker::decoders::finish()
{
    return { inner->decide(bits.data()) ? outer.decode(bits.data()) : std::nullopt,
             inner->iterations() };
}

} // namespace gr::apskshape
