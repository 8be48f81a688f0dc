#include "demodulator.h"
#include "carrier/compression.h"
#include "equaliser/impulses.h"
#include "equaliser/iq_imbalance.h"
#include "dsp/statistics.h"
#include <algorithm>
#include <numeric>
#include <utility>

namespace gr::apskshape
{
namespace
{

//! Of the frame's margin, what is left once the clock has had its share.
constexpr size_t lead = static_cast<size_t>(frame_margin) - 2;
//! An N0 this much above the state's shows that the channel has changed. Its scatter is 6%.
constexpr double worse = 1.25;

double decibels(double power) { return power > 0 ? 10 * std::log10(power) : NAN; }

} // namespace

void demodulator::start(const found_frame& frame, const channel_state& state, bool survey)
{
    d_frame = &frame;
    d_before = state;
    d_cancels = false;
    d_tracker =
        &d_trackers
             .try_emplace({ frame.mode, frame.header.pilots }, *frame.mode, frame.header.pilots)
             .first->second;
    set_rolloff(state.rolloff.value_or(d_usual_rolloff));
    d_tracker->set_compression(state.compression);
    d_tracker->least_walk = state.phase_walk / 2; // so that it can fall again
    if (!survey && state.plain && read_plainly())
        return;
    read_fully();
    // Each pass equalises better, and so finds the carrier and the symbols better for the next.
    constexpr int most_passes = 6;
    for (int pass = 0; pass < most_passes && !lacks_pilots(); ++pass) {
        d_tracker->follow(nullptr);
        if (!learn_channel(pass > 0, false))
            break;
        acquire(d_tracker->level().mean_n0());
    }
    d_tracker->trace_if_needed();
}

void demodulator::set_rolloff(double rolloff)
{
    if (std::exchange(d_rolloff, rolloff) == rolloff)
        return;
    d_input.set_rolloff(rolloff);
    d_channel = channel_estimator(rolloff);
}

void demodulator::tune(const sample_buffer& samples, bool search_clock)
{
    const frame_header& header = d_frame->header;
    const physical::frame_format& format = d_tracker->format();
    const auto length = static_cast<double>(format.length());
    d_input.attach(samples);
    d_input.tune(header.time - frame_margin,
                 header.time + length * (1 + symbol_clock::max_error) + frame_margin,
                 header.carrier);
    const std::optional<double> period = search_clock ? std::nullopt : d_frame->period;
    // Without pilots, a clear header and the spacing of the earlier ones still fix the clock.
    d_edges_loaded = !d_tracker->has_pilots() && (!period || header.n0 > 0.5);
    if (d_edges_loaded) {
        d_edges.load(d_input, header, format.length());
        d_clock = d_edges.find_clock(d_rolloff, period);
    } else if (period) {
        d_clock = fit_clock(d_input, format, header, *period, 0.03);
    } else {
        d_clock = fit_clock(d_input, format, header, search_period(d_input, format, header), 0.3);
    }
}

void demodulator::find_rolloff()
{
    if (!d_edges_loaded)
        d_edges.load(d_input, d_frame->header, d_tracker->format().length());
    set_rolloff(d_edges.find_rolloff(d_clock, d_usual_rolloff));
}

void demodulator::mark_present()
{
    std::vector<float>& usable = d_tracker->signal.usable;
    const double present = (d_input.end_time() - d_clock.start) / d_clock.period + 0.5;
    d_present = static_cast<size_t>(std::clamp(present, 0.0, static_cast<double>(usable.size())));
    std::fill(std::fill_n(usable.begin(), d_present, 1.0F), usable.end(), 0.0F);
}

void demodulator::acquire(double n0)
{
    carrier_hints hints = d_frame->hints;
    if (const auto& earlier = d_before.cycles_per_symbol)
        hints.cycles_per_symbol = *earlier - d_frame->header.carrier.cycles_per_symbol;
    d_tracker->acquire(n0, hints);
}

//! Returns whether that seems to have been enough.
bool demodulator::read_plainly()
{
    d_full = d_tracker->removes_image = false;
    d_noise_gain = 1;
    tune(d_frame->samples, false);
    mark_present();
    frame_signal& signal = d_tracker->signal;
    d_input.read(d_clock.start, d_clock.period, signal.symbols.size(), signal.symbols.data());
    d_impulse_share = blank_impulses(signal.symbols.data(), 1, signal.usable);
    d_tracker->noise_shape.clear();
    acquire(d_frame->header.n0);
    // At a high SNR, N0 is mostly the radios' own flaws, and moves more.
    return d_tracker->level().mean_n0() < worse * d_before.n0 + 1e-3 && !d_tracker->is_erratic();
}

void demodulator::read_without_tones()
{
    mark_present();
    d_oversampled.resize(2 * (d_tracker->format().length() + 2 * lead));
    d_input.read(d_clock.time_of(-static_cast<double>(lead)), d_clock.period / 2,
                 d_oversampled.size(), d_oversampled.data());
    d_removed = d_tones.remove(d_oversampled.data(),
                               std::min(d_oversampled.size(), 2 * (d_present + 2 * lead)));
}

//! Fits the clock again now that the tones are gone. Returns whether it has moved.
bool demodulator::refit_clock()
{
    const physical::frame_format& format = d_tracker->format();
    const auto length = static_cast<double>(format.length());
    sample_buffer clean;
    clean.append(d_oversampled.data(), d_oversampled.size());
    d_clean_input.attach(clean);
    d_clean_input.tune(0, length * (1 + symbol_clock::max_error) + 2 * lead, {});
    frame_header header = d_frame->header;
    header.time = lead;
    const symbol_clock rest =
        fit_clock(d_clean_input, format, header, search_period(d_clean_input, format, header), 0.3);
    if (std::abs(rest.period - 1) * length < 0.08)
        return false;
    d_clock = { d_clock.time_of(rest.start - lead),
                std::clamp(d_clock.period * rest.period, 1 - symbol_clock::max_error,
                           1 + symbol_clock::max_error) };
    return true;
}

void demodulator::read_fully()
{
    d_full = d_tracker->removes_image = true;
    d_cleaned = d_frame->samples;
    d_clipped_share = clipped_share(d_cleaned);
    limit_spikes(d_cleaned);
    d_image = remove_receiver_image(d_cleaned);
    const bool doubts_clock = d_frame->header.n0 > 4 * d_before.n0;
    tune(d_cleaned, doubts_clock);
    const double assumed = d_rolloff;
    find_rolloff();
    if (d_rolloff != assumed)
        tune(d_cleaned, doubts_clock);
    read_without_tones();
    if (d_removed.share > 0.5 && d_tracker->has_pilots() && refit_clock())
        read_without_tones();

    frame_signal& signal = d_tracker->signal;
    d_impulse_share = blank_impulses(&d_oversampled[2 * lead], 2, signal.usable);
    d_spectra.load(d_oversampled.data(), signal.symbols.size(), lead);

    const auto start_from = [&](const std::vector<echo_path>& paths, double n0) {
        d_equaliser.reset();
        d_channel.assume(paths);
        equalise_evenly(n0);
        acquire(n0);
    };
    const bool remembers = d_before.paths.size() > 1;
    if (remembers)
        start_from(d_before.paths, d_before.n0);
    if (!remembers || d_tracker->level().mean_n0() > worse * d_before.n0 * d_noise_gain)
        start_from({}, std::min(d_frame->header.n0, d_removed.count > 0 ? 1.0 : INFINITY));
}

void demodulator::equalise_evenly(double n0)
{
    equalise(std::vector<double>(d_spectra.blocks(), n0));
}

//! Given the white noise in each block.
void demodulator::equalise(const std::vector<double>& n0s, const equaliser::feedback* known)
{
    frame_signal& signal = d_tracker->signal;
    const std::vector<double> gains =
        d_equaliser.run(d_spectra, d_channel, n0s, signal.symbols.data(), known);
    for (size_t i = 0; i < signal.symbols.size(); ++i)
        signal.symbols[i] *= signal.usable[i];
    d_noise_gain =
        std::accumulate(gains.begin(), gains.end(), 0.0) / static_cast<double>(gains.size());
    d_tracker->noise_shape.resize(intervals_in(signal.symbols.size()));
    for (size_t i = 0; i < d_tracker->noise_shape.size(); ++i)
        d_tracker->noise_shape[i] = gains[i * interval_symbols / frame_spectra::hop];
    if (!known || d_frame->header.pilots == pilot_layout::spread)
        return;
    // Within a block of pilots the echoes cancel exactly, so it is quieter than the data.
    for (const physical::span place : d_tracker->format().known())
        for (size_t i = place.start / interval_symbols; i < intervals_in(place.end()); ++i)
            d_tracker->noise_shape[i] = std::pow(d_tracker->noise_shape[i], 0.25);
}

/*!
 * Returns whether it has equalised again, which it does if that would change enough to matter.
 * \param may_cancel  subtract the echoes of the soft symbols, if they are strong
 */
bool demodulator::learn_channel(bool varying, bool may_cancel)
{
    const levels& level = d_tracker->level();
    const double measured = level.mean_n0();
    const symbol* const sent = d_tracker->sent().data();
    const double change = d_channel.estimate(d_spectra, sent, d_tracker->sureness(), varying);
    constexpr double costly_gain = 1.05;
    d_cancels = may_cancel && (d_cancels || d_noise_gain > costly_gain);
    // What the old response did not explain was part of the measured noise.
    const double white_share = std::max(1 - change / measured, 0.15);
    const bool had_interference = d_equaliser.has_interference();
    d_equaliser.find_interference(d_spectra, d_channel, measured * white_share / d_noise_gain);
    if (!d_cancels && change < 0.004 * measured + 1e-5 &&
        d_equaliser.has_interference() == had_interference)
        return false;

    constexpr size_t per_block = frame_spectra::hop / interval_symbols;
    std::vector<double> n0s(d_spectra.blocks());
    for (size_t block = 0; block < n0s.size(); ++block) {
        const size_t i = std::min(block * per_block + per_block / 2, level.total.size() - 1);
        n0s[block] = level.n0(i) * white_share / d_tracker->noise_shape[i];
    }
    equaliser::feedback known = { sent, d_tracker->sent_variances() };
    for (double& variance : known.variances)
        variance = std::min(variance, 1.0);
    equalise(n0s, d_cancels ? &known : nullptr);
    return true;
}

void demodulator::refine(const float* priors)
{
    if (!d_full)
        read_fully();
    d_tracker->follow(priors);
    if (learn_channel(true, true))
        d_tracker->retrack();
}

std::vector<carrier_course> demodulator::other_courses()
{
    // Spread pilots leave no doubt about the course.
    return d_frame->header.pilots == pilot_layout::spread ? std::vector<carrier_course>()
                                                          : d_tracker->other_courses();
}

bool demodulator::is_plain()
{
    const double n0 = d_tracker->level().mean_n0();
    return !d_full ||
           (d_removed.count == 0 && d_image == symbol() && d_tracker->image() == symbol() &&
            d_tracker->compression() == symbol() && !d_channel.varies() &&
            !d_equaliser.has_interference() &&
            (d_channel.paths().size() == 1 || d_channel.profile().share < 0.001 + 0.01 * n0));
}

bool demodulator::is_impaired()
{
    return !is_plain() || d_tracker->error() > 1.04 * d_tracker->level().mean_n0();
}

data_symbols demodulator::symbols() const
{
    const mode& coding = *d_frame->mode->coding();
    const observation frame = observed();
    data_symbols out = { d_frame->mode,
                         { frame.received, frame.received + coding.symbols() },
                         static_cast<float>(d_tracker->error()),
                         0,
                         { frame.weights, frame.weights + coding.symbols() },
                         { frame.points, frame.points + coding.points().order() } };
    for (const physical::span part : d_tracker->format().data())
        out.erased += part.end() - std::clamp(d_present, part.start, part.end());
    return out;
}

// A signal that stops after its header has no pilots either, but it has no power to match.
bool demodulator::has_wrong_pilots() const
{
    if (!lacks_pilots() || d_frame->header.tentative)
        return false;
    const auto power_of = [&](size_t start, size_t count) {
        std::vector<symbol> y(count);
        d_input.read(d_clock.time_of(static_cast<double>(start)), d_clock.period, count, y.data());
        return energy_of(y.data(), count) / static_cast<float>(count);
    };
    const size_t quarter = d_tracker->format().length() / 4;
    const double n0 = d_frame->header.n0;
    return power_of(quarter, quarter) * (1 + n0) >
           (0.5 + n0) * power_of(0, physical::header_symbols);
}

frame_estimates demodulator::estimates()
{
    frame_estimates found;
    found.confirmed = is_confirmed();
    found.wrong_pilots = has_wrong_pilots();
    found.rolloff = d_rolloff;
    found.error = d_tracker->error();
    found.n0 = std::min(d_tracker->level().mean_n0(), found.error) / d_noise_gain;
    found.carrier = d_frame->header.carrier;
    found.carrier.cycles_per_symbol += d_tracker->phase().cycles_per_symbol();
    found.clock_error = 1 / d_clock.period - 1;
    found.phase_walk = d_tracker->phase().walk();
    found.impulse_share = d_impulse_share;
    if (!d_full)
        return found;
    channel_findings& findings = found.findings.emplace();
    if (const echo_profile echoes = d_channel.profile(); echoes.share > 1e-3) {
        findings.echo_db = decibels(echoes.share / (1 - echoes.share));
        findings.echo_spread_symbols = echoes.spread;
    }
    findings.tones = d_removed.count;
    const double pulse_power = 1 - d_rolloff / 4; // between the symbols too
    findings.tone_db = decibels(d_removed.share * (pulse_power + found.n0));
    findings.iq_image_db = decibels(std::norm(d_image) + std::norm(d_tracker->image()));
    findings.compression_db =
        compression_db(d_frame->mode->coding()->points(), d_tracker->compression()) + 0.0;
    findings.clipped_share = d_clipped_share;
    return found;
}

// What was learnt from such a frame may be why it failed. But if a search found noise alone, the
// next frames need not repeat it, just when a fade has made them costly.
channel_state demodulator::state_after_failure()
{
    const channel_state found = d_full ? state() : channel_state();
    return found.plain ? channel_state{ true, true, found.n0, std::nullopt, found.rolloff }
                       : channel_state();
}

channel_state demodulator::state()
{
    if (lacks_pilots())
        return {};
    const double carrier =
        d_frame->header.carrier.cycles_per_symbol + d_tracker->phase().cycles_per_symbol();
    const bool plain = is_plain();
    return {
        plain, false,
        // Only the full way may raise it, or else the channel could worsen unseen, step by step.
        d_full ? d_tracker->level().mean_n0() / d_noise_gain : d_before.n0, carrier, d_rolloff,
        plain ? std::vector<echo_path>() : d_channel.paths(), d_tracker->compression(),
        d_tracker->phase().model.walk
    };
}

} // namespace gr::apskshape
