#include "frame_outcome.h"
#include <algorithm>

namespace gr::apskshape
{
namespace
{

std::string describe_unknown(frame_fate fate, air_id id)
{
    if (fate == frame_fate::newer_format)
        return "a newer frame format";
    if (fate == frame_fate::unknown_mode)
        return "unknown mode " + std::to_string(id.tag());
    return "unsupported " + pls::name(id.number);
}

} // namespace

frame_outcome::frame_outcome(found_frame found) : found_frame(std::move(found))
{
    measured.n0 = measured.error = header.n0;
    measured.carrier = header.carrier;
}

void frame_outcome::keep_symbols(const frame_estimate& estimate, const corrected_frame& frame)
{
    const std::vector<uint32_t>& places = estimate.signal.model->positions;
    const auto erased =
        places.end() - std::lower_bound(places.begin(), places.end(), estimate.present);
    symbols = { mode,
                frame.data,
                static_cast<float>(estimate.carrier.error()),
                static_cast<size_t>(erased),
                frame.capped_weights,
                frame.points };
    if (estimate.path && !estimate.is_plain())
        paths = estimate.path->response.paths();
}

frame_fate frame_outcome::fate() const
{
    if (what == kind::end || what == kind::silence || is_false_alarm())
        return frame_fate::no_frame;
    if (decoded.bytes)
        return frame_fate::delivered;
    if (what == kind::dummy)
        return frame_fate::dummy;
    if (cut_short)
        return frame_fate::cut_short;
    if (what == kind::data)
        return measured.wrong_pilots ? frame_fate::wrong_pilots : frame_fate::failed;
    if (header.is_newer)
        return frame_fate::newer_format;
    return header.id.family == mode_family::own ? frame_fate::unknown_mode
                                                : frame_fate::unsupported_mode;
}

void report_signal(const frame_outcome& outcome, link_status& status)
{
    using kind = found_frame::kind;
    const frame_measurements& measured = outcome.measured;
    if (outcome.fate() == frame_fate::cut_short)
        return; // its estimates are of samples that are not there
    status.locked = outcome.what != kind::silence && (measured.confirmed || outcome.decoded.bytes);
    status.wrong_pilot_frames += outcome.fate() == frame_fate::wrong_pilots ? 1 : 0;
    if (!status.locked)
        return;
    status.snr_db = -10 * std::log10(measured.n0);
    status.mer_db = -10 * std::log10(measured.error);
    status.inverted = measured.carrier.inverted;
    status.cfo_cycles_per_symbol = measured.carrier.cycles_per_symbol * (status.inverted ? -1 : 1);
    if (outcome.what == kind::data) {
        status.mode = outcome.mode->name();
        status.rolloff = measured.rolloff;
        status.clock_ppm = measured.clock_error * 1e6;
        status.phase_noise_rad = measured.phase_walk;
        status.impulse_share = measured.impulse_share;
        status.findings = measured.findings.value_or(status.findings);
    } else if (outcome.what == kind::unknown_mode) {
        status.mode = describe_unknown(outcome.fate(), outcome.header.id);
        ++status.foreign_frames;
    }
}

void report_decoding(const frame_outcome& outcome, link_status& status)
{
    if (outcome.fate() == frame_fate::cut_short) {
        ++status.cut_frames;
        return;
    }
    status.iterations = outcome.decoded.iterations;
    status.hurried_frames += outcome.hurried ? 1 : 0;
    ++(outcome.decoded.bytes ? status.good_frames : status.failed_frames);
}

} // namespace gr::apskshape
