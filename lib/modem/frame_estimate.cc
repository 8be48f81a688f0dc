#include "frame_estimate.h"
#include "carrier/compression.h"
#include <algorithm>

namespace gr::apskshape
{
namespace
{

double decibels(double power) { return power > 0 ? 10 * std::log10(power) : NAN; }

//! Whether the frame's second quarter is about as strong as its header.
bool goes_on(const frame_signal& signal, double n0)
{
    const auto power = [&](size_t start, size_t count) {
        const float* const usable = &signal.usable[start];
        return energy_of(&signal.symbols[start], count) / dot_product(usable, usable, count);
    };
    const size_t quarter = signal.symbols.size() / 4;
    // If either was blanked altogether, its power is NaN.
    return power(quarter, quarter) * (1 + n0) > (0.5 + n0) * power(0, physical::header_symbols);
}

} // namespace

frame_estimate::frame_estimate(const frame_model& model, symbol_clock clock, double rolloff,
                               double end_time)
    : clock(clock), rolloff(rolloff)
{
    const size_t length = model.format.length();
    present = std::clamp<long>(std::lround((end_time - clock.start) / clock.period), 0,
                               static_cast<long>(length));
    signal = { &model, std::vector<symbol>(length), std::vector<float>(present, 1),
               std::vector<double>(intervals_in(length), 1) };
    signal.usable.resize(length);
}

bool frame_estimate::is_plain() const
{
    // Echoes this far under the noise, or at -30 dB, cost under 0.05 dB.
    return !path || (path->tones.count == 0 && path->image == symbol() &&
                     transmitter_image == symbol() && carrier.compression == symbol() &&
                     !path->response.varies() && path->interference.empty() &&
                     (path->response.paths().size() == 1 ||
                      path->response.profile().share < 0.001 + 0.01 * carrier.level.mean_n0()));
}

channel_kind frame_estimate::kind() const
{
    // An uncertain phase that adds 4% to the noise costs 0.17 dB. Sparse pilots leave up to 8% at
    // the highest rates, and one look at the data removes most of that.
    const bool is_sparse = signal.model->format.has_sparse_pilots();
    if (!is_plain() || carrier.error() > (is_sparse ? 1.12 : 1.04) * carrier.level.mean_n0())
        return channel_kind::hard;
    return is_sparse ? channel_kind::sparse : channel_kind::plain;
}

frame_measurements measurements_of(const frame_job& job, const frame_estimate& estimate)
{
    const frame_header& header = job.frame.header;
    const frame_model& model = *estimate.signal.model;
    frame_measurements found;
    found.confirmed = model.format.has_pilots() ? estimate.carrier.has_pilots : !header.tentative;
    // A signal that stops after its header has no pilots either.
    found.wrong_pilots =
        estimate.lacks_pilots() && !header.tentative && goes_on(estimate.signal, header.n0);
    found.error = estimate.carrier.error();
    found.n0 = estimate.n0() * std::min(1.0, found.error / estimate.carrier.level.mean_n0());
    found.carrier = header.carrier;
    found.carrier.cycles_per_symbol += estimate.carrier.cycles_per_symbol();
    found.rolloff = estimate.rolloff;
    found.clock_error = 1 / estimate.clock.period - 1;
    found.phase_walk = std::sqrt(estimate.carrier.phase.walk);
    found.impulse_share = estimate.impulse_share;
    if (!estimate.path)
        return found;
    const path_estimate& path = *estimate.path;
    channel_findings& findings = found.findings.emplace();
    if (const echo_profile echoes = path.response.profile(); echoes.share > 1e-3) {
        findings.echo_db = decibels(echoes.share / (1 - echoes.share));
        findings.echo_spread_symbols = echoes.spread;
    }
    findings.tones = path.tones.count;
    const double pulse_power = 1 - estimate.rolloff / 4; // between the symbols too
    findings.tone_db = decibels(path.tones.share * (pulse_power + found.n0));
    findings.iq_image_db = decibels(std::norm(path.image) + std::norm(estimate.transmitter_image));
    findings.compression_db = compression_db(model.points, estimate.carrier.compression) + 0.0;
    findings.clipped_share = path.clipped_share;
    return found;
}

channel_state state_after(const frame_job& job, const frame_estimate& estimate, bool failed)
{
    channel_state state;
    state.carrier.frequency = job.state.carrier.frequency;
    state.plain = !estimate.lacks_pilots() && estimate.is_plain() && (estimate.path || !failed);
    // What was learnt from a frame may be why it failed. But if a search found noise alone, the
    // next frames need not repeat it, just when a fade has made them costly.
    if (estimate.lacks_pilots() || (failed && !state.plain))
        return state;
    state.failed = failed;
    // Only a search may raise it, or else the channel could worsen unseen, step by step.
    state.n0 = estimate.path ? estimate.n0() : job.state.n0;
    state.period = estimate.clock.period;
    state.rolloff = estimate.rolloff;
    if (failed)
        return state;
    const carrier_estimate& carrier = estimate.carrier;
    const double frequency =
        job.frame.header.carrier.cycles_per_symbol + carrier.cycles_per_symbol();
    state.carrier = { { { frequency, carrier.frequency_rate() } },
                      carrier.phase.walk,
                      carrier.compression };
    if (estimate.path && !state.plain)
        state.paths = estimate.path->response.paths();
    return state;
}

} // namespace gr::apskshape
