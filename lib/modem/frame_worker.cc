#include "frame_worker.h"
#include <algorithm>
#include <utility>

namespace gr::apskshape
{

void frame_worker::receive(found_frame frame, const state_relay::ticket& ticket, wishes wanted,
                           frame_outcome& outcome)
{
    const frame_job job = { std::move(frame), ticket.state(), ticket.is_survey() };
    frame_estimate estimate = d_demodulator.first_estimate(job);
    // Noise may have passed for a weak header. Without pilots, only decoding can tell.
    const bool decodes =
        wanted.max_iterations > 0 && !(job.frame.header.tentative && estimate.lacks_pilots());
    if (decodes)
        outcome.decoded = decode(job, estimate, wanted.max_iterations);
    if (wanted.keep_symbols)
        outcome.keep_symbols(estimate, d_demodulator.correct(estimate));
    outcome.measured = measurements_of(job, estimate);
    if (ticket.leaves_state())
        ticket.leave(state_after(job, estimate, decodes && !outcome.decoded.bytes));
}

decoded_frame frame_worker::decode(const frame_job& job, frame_estimate& estimate,
                                   int max_iterations)
{
    decoders& chain = d_decoders.of(job.frame.mode);
    bicm_id_loop& loop = *chain.inner;
    const auto refine = [&](bool search) {
        loop.label_priors(chain.priors.data());
        estimate = d_demodulator.refine(job, std::move(estimate), chain.priors.data(), search);
    };
    decoding_policy policy(chain.code_rate, max_iterations, estimate.kind());
    loop.start();
    loop.observe(d_demodulator.correct(estimate).capped());
    for (next_step step = loop.run(policy); step != next_step::give_up; step = loop.run(policy)) {
        if (step == next_step::done) {
            decoded_frame decoded = chain.finish();
            if (job.survey) // now that the symbols are known, for the most exact findings
                refine(true);
            return decoded;
        }
        if (step == next_step::refine)
            refine(policy.is_stalled());
        else if (retry(job, estimate, chain))
            policy.restart();
        loop.observe(d_demodulator.correct(estimate).capped());
    }
    return chain.finish();
}

//! Gives each other candidate for the carrier a trial, and takes the one on which the decoder gets
//! furthest. Returns false if there is none. Otherwise the decoder is back at its start.
bool frame_worker::retry(const frame_job& job, frame_estimate& estimate, decoders& chain)
{
    bicm_id_loop& loop = *chain.inner;
    std::vector<carrier_estimate> others = d_demodulator.other_carriers(job, estimate);
    if (others.empty())
        return false;
    others.resize(std::min<size_t>(others.size(), decoding_policy::most_candidates));
    double most = loop.confidence();
    for (carrier_estimate& other : others) {
        std::swap(estimate.carrier, other);
        decoding_policy trial(chain.code_rate, decoding_policy::trial_iterations);
        loop.start();
        loop.observe(d_demodulator.correct(estimate).capped());
        if (loop.run(trial) == next_step::done || loop.confidence() > decoding_policy::promising)
            break;
        if (loop.confidence() > most)
            most = loop.confidence();
        else
            std::swap(estimate.carrier, other);
    }
    loop.start();
    return true;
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
