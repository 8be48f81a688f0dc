#include "demodulator.h"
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
//! In symbols over a frame: how far the headers' spacing may be from a period that was measured.
constexpr double most_drift = 0.3;
//! Under 0 dB, the headers alone leave a timing error that loses frames at the threshold.
constexpr double weak_header_n0 = 1;
//! A phase that was traced with the compression this far out may have slipped.
constexpr float misleading_compression = 0.05F;
//! Each pass equalises better, and so finds the carrier and the symbols better for the next.
constexpr int most_passes = 6;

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
              const extrinsic_symbols* sent = nullptr)
{
    frame_signal& signal = estimate.signal;
    const std::vector<double> gains =
        equalise(path.spectra, path.response, path.interference, n0s, signal.symbols.data(),
                 sent ? sent->symbols.data() : nullptr, sent ? sent->variances.data() : nullptr);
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
    const bool was_clear = path.interference.empty();
    path.interference = find_interference(path.spectra, path.response, white);
    if (!path.cancels && path.response.change() < 0.004 * measured + 1e-5 &&
        path.interference.empty() == was_clear)
        return false;

    constexpr size_t per_block = frame_spectra::hop / interval_symbols;
    std::vector<double> n0s(path.spectra.blocks());
    for (size_t block = 0; block < n0s.size(); ++block) {
        const size_t i = std::min(block * per_block + per_block / 2, level.total.size() - 1);
        n0s[block] = level.n0(i) / estimate.signal.noise_gains[i];
    }
    equalise(estimate, path, n0s, path.cancels ? &sent : nullptr);
    return true;
}

} // namespace

demodulator::demodulator(const frame_job& job, tools& kept)
    : d_job(job), d_header(job.frame.header), d_kept(kept),
      d_tables(kept.modes.of(job.frame.mode, d_header.pilots)),
      d_length(d_tables.model.format.length()),
      d_rolloff(job.state.rolloff.value_or(kept.usual_rolloff)), d_prior(job.state.carrier)
{
    if (d_prior.frequency)
        d_prior.frequency->frequency -= d_header.carrier.cycles_per_symbol;
}

frame_estimate demodulator::first_estimate()
{
    const channel_state& state = d_job.state;
    if (const auto spaced = spacing_near(state.period); spaced && state.plain && !d_job.survey) {
        frame_estimate estimate = read_plainly(*spaced);
        // At a high SNR, N0 is mostly the radios' own flaws, and moves more.
        if (estimate.n0() < worse * state.n0 + 1e-3)
            return estimate;
    }
    frame_estimate estimate = read_fully();
    for (int pass = 0; pass < most_passes && !estimate.lacks_pilots(); ++pass) {
        const symbol compression = estimate.carrier.compression;
        const auto sent = follow(estimate, nullptr);
        const bool has_equalised =
            sent && estimate.path && learn_path(estimate, *estimate.path, *sent, pass > 0, false);
        if (!has_equalised &&
            std::abs(estimate.carrier.compression - compression) < misleading_compression)
            break;
        acquire(estimate, estimate.carrier.level.mean_n0());
    }
    return estimate;
}

frame_estimate demodulator::refine(frame_estimate estimate, const float* priors, bool search)
{
    if (search && !estimate.path)
        estimate = read_fully();
    const auto sent = follow(estimate, priors);
    if (sent && estimate.path && learn_path(estimate, *estimate.path, *sent, true, true))
        estimate.carrier = refit_levels(estimate.signal, std::move(estimate.carrier));
    return estimate;
}

const corrected_frame& demodulator::correct(frame_estimate& estimate)
{
    remove_carrier(estimate.signal, estimate.carrier, d_kept.corrected);
    if (estimate.path)
        d_kept.corrected.image =
            remove_transmitter_image(d_kept.corrected.symbols, d_kept.corrected.weights);
    estimate.transmitter_image = d_kept.corrected.image;
    extract_data(*estimate.signal.model, estimate.carrier.compression, d_kept.corrected);
    return d_kept.corrected;
}

//! The clock from the headers, if it is near this period. They may be different transmitters'.
std::optional<symbol_clock> demodulator::spacing_near(double period) const
{
    const auto& spaced = d_job.frame.clock;
    return spaced && std::abs(spaced->period - period) * static_cast<double>(d_length) < most_drift
               ? spaced
               : std::nullopt;
}

symbol_clock demodulator::clock_from(const band_edges& edges) const
{
    // Weak or narrow edges give a better time at the frame's middle than they give a period.
    const symbol_clock own = edges.find_clock(d_rolloff, d_header.n0);
    const double period = spacing_near(own.period).value_or(own).period;
    return { own.start + (own.period - period) * static_cast<double>(d_length) / 2, period };
}

void demodulator::tune(const sample_buffer& samples, double rolloff)
{
    d_kept.input.attach(samples);
    d_kept.input.set_rolloff(rolloff);
    d_kept.input.tune(d_header.time - frame_margin,
                      d_header.time + frame_margin +
                          static_cast<double>(d_length) * (1 + symbol_clock::max_error),
                      d_header.carrier);
}

frame_estimate demodulator::read_plainly(symbol_clock clock)
{
    if (d_header.n0 > weak_header_n0) {
        tune(d_job.frame.samples, band_edges::wide_rolloff);
        clock = clock_from(band_edges(d_kept.input, d_header.time, d_length));
    }
    tune(d_job.frame.samples, d_rolloff);
    frame_estimate estimate(d_tables.model, clock, d_rolloff, d_kept.input.end_time());
    std::vector<symbol>& symbols = estimate.signal.symbols;
    d_kept.input.read(clock.start, clock.period, symbols.size(), symbols.data());
    blank(d_job, symbols.data(), 1, estimate);
    acquire(estimate, d_header.n0);
    if (!estimate.signal.model->format.has_pilots())
        follow(estimate, nullptr); // the trellis's grid is coarse, and this smooths
    return estimate;
}

frame_estimate demodulator::read_fully()
{
    std::vector<symbol> cleaned = d_job.frame.samples.read_all();
    const double clipped = clipped_share(cleaned);
    limit_spikes(cleaned.data(), cleaned.size(), 100); // a few would swamp every spectrum
    const symbol image = remove_receiver_image(cleaned);
    const sample_buffer samples({ cleaned.data(), cleaned.size() }, d_job.frame.samples.first());
    tune(samples, band_edges::wide_rolloff);
    const band_edges edges(d_kept.input, d_header.time, d_length);
    const symbol_clock clock = clock_from(edges);
    const double rolloff =
        d_kept.input.takes_symbols() ? d_rolloff : edges.find_rolloff(clock, d_kept.usual_rolloff);

    frame_estimate estimate(d_tables.model, clock, rolloff, d_kept.input.end_time());
    std::vector<symbol> items(2 * (d_length + 2 * lead));
    tune(samples, rolloff);
    d_kept.input.read(clock.time_of(-double{ lead }), clock.period / 2, items.size(), items.data());
    const removed_tones tones = remove_tones(items.data(), 2 * (estimate.present + 2 * lead));
    blank(d_job, &items[2 * lead], 2, estimate);
    estimate.path = {
        { rolloff }, {}, false, tones, image, clipped, frame_spectra(items.data(), d_length, lead)
    };

    const auto start_from = [&](const std::vector<echo_path>& paths, double n0) {
        path_estimate& path = *estimate.path;
        path.response = { estimate.rolloff, paths };
        equalise(estimate, path, std::vector<double>(path.spectra.blocks(), n0));
        acquire(estimate, n0);
    };
    const bool remembers = d_job.state.paths.size() > 1;
    if (remembers)
        start_from(d_job.state.paths, d_job.state.n0);
    if (!remembers || estimate.n0() > worse * d_job.state.n0)
        start_from({}, std::min(d_header.n0, tones.count > 0 ? 1.0 : INFINITY));
    return estimate;
}

void demodulator::acquire(frame_estimate& estimate, double n0)
{
    carrier_prior prior = d_prior;
    if (!estimate.carrier.level.total.empty())
        prior.compression = estimate.carrier.compression;
    estimate.carrier = acquire_carrier(estimate.signal, prior, n0, d_tables.harmonics);
}

//! Refines the carrier. If there is a path to learn, it returns the symbols to learn it from.
std::optional<extrinsic_symbols> demodulator::follow(frame_estimate& estimate, const float* priors)
{
    const frame_model& model = *estimate.signal.model;
    const corrected_frame& frame = correct(estimate);
    estimate_symbols(frame.weighed(), frame.data.size(), model.points,
                     priors ? priors : model.priors.data(), d_kept.soft);
    estimate.carrier = refine_carrier(estimate.signal, std::move(estimate.carrier), frame,
                                      d_kept.soft, !estimate.path);
    if (!estimate.path)
        return std::nullopt;
    return extrinsic_symbols(estimate.signal, frame, d_kept.soft, frame_spectra::hop);
}

} // namespace gr::apskshape
