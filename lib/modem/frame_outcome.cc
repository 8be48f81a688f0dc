#include "frame_outcome.h"

namespace gr::apskshape
{
namespace
{

std::string describe_unknown(const frame_header& header)
{
    const air_id id = header.id;
    if (header.version != 0)
        return "a newer frame format";
    if (id.family == mode_family::own)
        return "unknown mode " + std::to_string(id.tag());
    return "unsupported " + pls::name(id.number);
}

} // namespace

frame_outcome::frame_outcome(const found_frame& found)
    : what(found.what), header(found.header), mode(found.mode)
{
    estimates.n0 = estimates.error = found.header.n0;
    estimates.carrier = found.header.carrier;
    gap.absent = found.absent_before;
    gap.unread = what == found_frame::kind::unknown_mode ? 1 : 0;
}

void report_signal(const frame_outcome& outcome, link_status& status)
{
    using kind = found_frame::kind;
    const frame_estimates& estimates = outcome.estimates;
    status.locked = outcome.what != kind::silence && (estimates.confirmed || outcome.decoded.bytes);
    status.wrong_pilot_frames += estimates.wrong_pilots && !status.locked ? 1 : 0;
    if (!status.locked)
        return;
    status.snr_db = -10 * std::log10(estimates.n0);
    status.mer_db = -10 * std::log10(estimates.error);
    status.inverted = estimates.carrier.inverted;
    status.cfo_cycles_per_symbol = estimates.carrier.cycles_per_symbol * (status.inverted ? -1 : 1);
    if (outcome.what == kind::data) {
        status.mode = outcome.mode->name();
        status.rolloff = estimates.rolloff;
        status.clock_ppm = estimates.clock_error * 1e6;
        status.phase_noise_rad = estimates.phase_walk;
        status.impulse_share = estimates.impulse_share;
        status.findings = estimates.findings.value_or(status.findings);
    } else if (outcome.what == kind::unknown_mode) {
        status.mode = describe_unknown(outcome.header);
        ++status.foreign_frames;
    }
}

void report_decoding(const frame_outcome& outcome, link_status& status)
{
    status.iterations = outcome.decoded.iterations;
    status.hurried_frames += outcome.hurried ? 1 : 0;
    ++(outcome.decoded.bytes ? status.good_frames : status.failed_frames);
}

} // namespace gr::apskshape
