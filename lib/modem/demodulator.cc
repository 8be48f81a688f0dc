#include "demodulator.h"
#include "equaliser/band_edges.h"
#include "equaliser/equaliser.h"
#include "equaliser/impulses.h"
#include "equaliser/iq_imbalance.h"
#include <algorithm>

namespace gr::apskshape
{
namespace
{

//! Of the frame's margin, what is left once the clock has had its share.
constexpr size_t lead = static_cast<size_t>(frame_margin) - 2;
//! An N0 this much above the state's shows that the channel has changed. Its scatter is 6%.
constexpr double worse = 1.25;
//! In symbols over a frame. The headers' spacing is not the clock if it is further from the
//! state's.
constexpr double most_drift = 0.3;
//! Under 0 dB, the headers alone leave a timing error that loses frames at the threshold.
constexpr double weak_header_n0 = 1;
//! Each pass equalises better, and so finds the carrier and the symbols better for the next.
constexpr int most_passes = 6;

carrier_prior prior_of(const frame_job& job)
{
    carrier_prior prior = { {}, job.state.phase_walk, job.state.compression };
    if (const auto& earlier = job.state.cycles_per_symbol)
        prior.frequency = { *earlier - job.frame.header.carrier.cycles_per_symbol,
                            job.state.frequency_rate };
    return prior;
}

//! Marks and zeroes the symbols that hold no signal.
void blank(const frame_job& job, symbol* items, size_t per_symbol, frame_estimate& estimate)
{
    frame_signal& signal = estimate.signal;
    blank_false_headers(items, per_symbol, signal.model->format, !job.frame.continues,
                        signal.usable);
    estimate.impulse_share = blank_impulses(items, per_symbol, signal.usable);
}

//! Makes the signal afresh from the spectra, given the white noise in each block.
void equalise(frame_estimate& estimate, const path_estimate& path, const std::vector<double>& n0s,
              const equaliser_feedback* sent = nullptr)
{
    frame_signal& signal = estimate.signal;
    const std::vector<double> gains =
        equalise(path.spectra, path.response, path.interference, n0s, signal.symbols.data(), sent);
    for (size_t i = 0; i < signal.symbols.size(); ++i)
        signal.symbols[i] *= signal.usable[i];
    for (size_t i = 0; i < signal.noise_gains.size(); ++i)
        signal.noise_gains[i] = gains[i * interval_symbols / frame_spectra::hop];
    if (!sent || signal.model->format.longest_gap() < interval_symbols)
        return;
    // Within a block of known symbols the echoes cancel exactly, so it is quieter than the data.
    for (const physical::span place : signal.model->format.known())
        for (size_t i = place.start / interval_symbols; i < intervals_in(place.end()); ++i)
            signal.noise_gains[i] = std::pow(signal.noise_gains[i], 0.25);
}

/*!
 * Learns the response from the soft symbols. Returns whether it has equalised again, which it does
 * if that would change enough to matter.
 * \param decoding  then their echoes are subtracted too, if the equaliser raises the noise by 5%
 */
bool learn_path(frame_estimate& estimate, path_estimate& path, const extrinsic_symbols& sent,
                bool varying, bool decoding)
{
    const levels& level = estimate.carrier.level;
    const double measured = level.mean_n0(), white = estimate.n0();
    path.response = path.response.refined(path.spectra, sent.symbols.data(), varying);
    path.cancels = decoding && (path.cancels || measured > 1.05 * white);
    // What the old response did not explain was part of the measured noise.
    const double change = path.response.change(),
                 white_share = std::max(1 - change / measured, 0.15);
    const bool was_clear = path.interference.empty();
    path.interference = find_interference(path.spectra, path.response, white * white_share);
    if (!path.cancels && change < 0.004 * measured + 1e-5 && path.interference.empty() == was_clear)
        return false;

    constexpr size_t per_block = frame_spectra::hop / interval_symbols;
    std::vector<double> n0s(path.spectra.blocks());
    for (size_t block = 0; block < n0s.size(); ++block) {
        const size_t i = std::min(block * per_block + per_block / 2, level.total.size() - 1);
        n0s[block] = level.n0(i) * white_share / estimate.signal.noise_gains[i];
    }
    const equaliser_feedback feedback = { sent.symbols.data(), sent.variances.data() };
    equalise(estimate, path, n0s, path.cancels ? &feedback : nullptr);
    return true;
}

} // namespace

frame_estimate demodulator::first_estimate(const frame_job& job)
{
    const channel_state& state = job.state;
    const auto length = static_cast<double>(tables_of(job.frame).model.format.length());
    const auto& spaced = job.frame.clock;
    if (!job.survey && state.plain && spaced &&
        std::abs(spaced->period - state.period) * length < most_drift) {
        frame_estimate estimate = read_plainly(job, *spaced);
        // At a high SNR, N0 is mostly the radios' own flaws, and moves more.
        if (estimate.n0() < worse * state.n0 + 1e-3)
            return estimate;
    }
    frame_estimate estimate = read_fully(job);
    for (int pass = 0; pass < most_passes && !estimate.lacks_pilots(); ++pass) {
        const auto sent = follow(job, estimate, nullptr);
        if (!sent || !estimate.path ||
            !learn_path(estimate, *estimate.path, *sent, pass > 0, false))
            break;
        const double n0 = estimate.carrier.level.mean_n0();
        estimate = acquire(job, std::move(estimate), n0);
    }
    return estimate;
}

frame_estimate demodulator::refine(const frame_job& job, frame_estimate estimate,
                                   const float* priors, bool search)
{
    if (search && !estimate.path)
        estimate = read_fully(job);
    const auto sent = follow(job, estimate, priors);
    if (sent && estimate.path && learn_path(estimate, *estimate.path, *sent, true, true))
        estimate.carrier = refit_levels(estimate.signal, std::move(estimate.carrier));
    return estimate;
}

std::vector<carrier_estimate> demodulator::other_carriers(const frame_job& job,
                                                          const frame_estimate& estimate)
{
    return other_candidates(estimate.signal, prior_of(job), estimate.carrier,
                            tables_of(job.frame).harmonics);
}

const corrected_frame& demodulator::correct(frame_estimate& estimate)
{
    remove_carrier(estimate.signal, estimate.carrier, d_corrected);
    if (estimate.path)
        d_corrected.image = remove_transmitter_image(d_corrected.symbols, d_corrected.weights);
    estimate.transmitter_image = d_corrected.image;
    extract_data(*estimate.signal.model, estimate.carrier.compression, d_corrected);
    return d_corrected;
}

demodulator::tables& demodulator::tables_of(const found_frame& frame)
{
    return d_tables.of(frame.mode, frame.header.pilots);
}

void demodulator::tune(const frame_job& job, const sample_buffer& samples, double rolloff)
{
    const frame_header& header = job.frame.header;
    const auto length = static_cast<double>(tables_of(job.frame).model.format.length());
    d_input.attach(samples);
    d_input.set_rolloff(rolloff);
    d_input.tune(header.time - frame_margin,
                 header.time + frame_margin + length * (1 + symbol_clock::max_error),
                 header.carrier);
}

frame_estimate demodulator::read_plainly(const frame_job& job, symbol_clock clock)
{
    const double rolloff = job.state.rolloff.value_or(d_usual_rolloff);
    if (const frame_header& header = job.frame.header; header.n0 > weak_header_n0) {
        tune(job, job.frame.samples, band_edges::wide_rolloff);
        clock = band_edges(d_input, header.time, tables_of(job.frame).model.format.length())
                    .find_clock(rolloff, header.n0, clock);
    }
    tune(job, job.frame.samples, rolloff);
    frame_estimate estimate(tables_of(job.frame).model, clock, rolloff, d_input.end_time());
    std::vector<symbol>& symbols = estimate.signal.symbols;
    d_input.read(clock.start, clock.period, symbols.size(), symbols.data());
    blank(job, symbols.data(), 1, estimate);
    estimate = acquire(job, std::move(estimate), job.frame.header.n0);
    if (!estimate.signal.model->format.has_pilots())
        follow(job, estimate, nullptr); // the trellis's grid is coarse, and this smooths
    return estimate;
}

frame_estimate demodulator::read_fully(const frame_job& job)
{
    const frame_model& model = tables_of(job.frame).model;
    const size_t length = model.format.length();
    std::vector<symbol> cleaned = job.frame.samples.read_all();
    const double clipped = clipped_share(cleaned);
    limit_spikes(cleaned);
    const symbol image = remove_receiver_image(cleaned);
    const sample_buffer samples({ cleaned.data(), cleaned.size() }, job.frame.samples.first());
    tune(job, samples, band_edges::wide_rolloff);
    const band_edges edges(d_input, job.frame.header.time, length);
    const auto clock_for = [&](double rolloff) {
        return edges.find_clock(rolloff, job.frame.header.n0, job.frame.clock);
    };
    const double assumed = job.state.rolloff.value_or(d_usual_rolloff);
    symbol_clock clock = clock_for(assumed);
    const double rolloff = edges.find_rolloff(clock, d_usual_rolloff);
    clock = rolloff == assumed ? clock : clock_for(rolloff);

    frame_estimate estimate(model, clock, rolloff, d_input.end_time());
    std::vector<symbol> items(2 * (length + 2 * lead));
    tune(job, samples, rolloff);
    d_input.read(clock.time_of(-double{ lead }), clock.period / 2, items.size(), items.data());
    const removed_tones tones = remove_tones(items.data(), 2 * (estimate.present + 2 * lead));
    blank(job, &items[2 * lead], 2, estimate);
    estimate.path = {
        { rolloff }, {}, false, tones, image, clipped, frame_spectra(items.data(), length, lead)
    };

    const auto start_from = [&](const std::vector<echo_path>& paths, double n0) {
        path_estimate& path = *estimate.path;
        path.response = { estimate.rolloff, paths };
        equalise(estimate, path, std::vector<double>(path.spectra.blocks(), n0));
        estimate = acquire(job, std::move(estimate), n0);
    };
    const bool remembers = job.state.paths.size() > 1;
    if (remembers)
        start_from(job.state.paths, job.state.n0);
    if (!remembers || estimate.n0() > worse * job.state.n0)
        start_from({}, std::min(job.frame.header.n0, tones.count > 0 ? 1.0 : INFINITY));
    return estimate;
}

frame_estimate demodulator::acquire(const frame_job& job, frame_estimate estimate, double n0)
{
    carrier_prior prior = prior_of(job);
    if (!estimate.carrier.level.total.empty())
        prior.compression = estimate.carrier.compression;
    estimate.carrier = acquire_carrier(estimate.signal, prior, n0, tables_of(job.frame).harmonics);
    return estimate;
}

//! Refines the carrier. If there is a path to learn, it returns the symbols to learn it from.
std::optional<extrinsic_symbols> demodulator::follow(const frame_job& job, frame_estimate& estimate,
                                                     const float* priors)
{
    const frame_model& model = *estimate.signal.model;
    const corrected_frame& frame = correct(estimate);
    estimate_symbols(frame.weighed(), frame.data.size(), model.points,
                     priors ? priors : model.priors.data(), d_soft);
    estimate.carrier = refine_carrier(estimate.signal, prior_of(job), std::move(estimate.carrier),
                                      frame, d_soft, !estimate.path);
    if (!estimate.path)
        return std::nullopt;
    return extrinsic_symbols(estimate.signal, frame, d_soft, frame_spectra::hop);
}

} // namespace gr::apskshape
