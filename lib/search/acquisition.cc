#include "acquisition.h"
#include "coding/require.h"
#include "framing/physical_layer.h"
#include <algorithm>
#include <utility>

namespace gr::apskshape
{
namespace
{

constexpr double stride = scan_stride, lead = scan_lead;
//! Channels nearer than this, in symbol rates, see the same signal.
constexpr double same_signal = 0.7;
//! A signal this near to where the user tuned is the one that was meant.
constexpr double tuning_range = 0.5;
//! Headers nearer than this, in symbols, are echoes or aliases of one.
constexpr double same_header = physical::longest_header;
//! A signal's sidelobes and a block's leakage are under this share of it one symbol rate from its
//! centre, and fall with the square of the distance.
constexpr double spill = 1e-3;

static_assert(lead + stride + header_reach + 16 <= band::span);

double position_of(const frame_header& header)
{
    return header.carrier.cycles_per_symbol * (header.carrier.inverted ? -1 : 1);
}

//! The clearer reading of one header, or else the earlier header unless only the other is sure.
bool is_better(const frame_header& header, const frame_header& other)
{
    const bool is_one = std::abs(header.time - other.time) < same_header;
    return is_one || header.tentative != other.tentative ? header.n0 < other.n0
                                                         : header.time < other.time;
}

} // namespace

acquisition::acquisition(double sps, double rolloff, std::optional<double> tune)
    : d_sps(sps), d_tune(tune), d_band(sps, rolloff), d_ahead(d_band), d_channel(2, rolloff)
{
    check_tune(tune);
    reset();
}

void acquisition::check_tune(std::optional<double> tune) const
{
    require(std::abs(tune.value_or(0)) <= d_sps / 2, "tune is ", tune.value_or(0),
            " symbol rates from the centre, and the samples reach only ", d_sps / 2,
            "; give the signal's offset from the centre frequency");
}

void acquisition::retune(std::optional<double> tune)
{
    d_tune = tune;
    if (!tune || std::abs(d_now.home - *tune) <= tuning_range)
        return;
    const double from = d_now.from;
    reset();
    d_now.start = d_now.from = d_now.oldest_missed = from;
}

bool acquisition::wants(const frame_header& header) const
{
    return !d_tune || std::abs(position_of(header) - *d_tune) <= tuning_range;
}

void acquisition::reset()
{
    d_now = {};
    d_now.home = d_tune.value_or(0);
}

void acquisition::follow(const frame_header& header, bool is_kept)
{
    const double home = header.tentative ? d_now.home : position_of(header);
    const double missed = d_now.oldest_missed;
    d_now = {};
    d_now.start = d_now.from = header.time + physical::header_symbols;
    d_now.oldest_missed = is_kept ? d_now.start : missed;
    d_now.home = home;
    d_now.has_found = true;
}

double acquisition::oldest_needed() const
{
    return std::min(d_now.held_since.value_or(d_now.from), d_now.oldest_missed) - lead - 1;
}

void acquisition::add_channels(const band& block, std::vector<double>& channels)
{
    const bool holds = !d_now.takes_any && block.is_occupied(d_now.home);
    for (const double centre : block.occupied()) {
        const double distance = std::abs(std::remainder(centre - d_now.home, d_sps));
        if (distance < band::channel_step / 8 ||
            (d_tune && std::abs(centre - *d_tune) > tuning_range + band::channel_step / 2))
            continue;
        // What a strong signal spills beside it is no signal at home.
        if (holds && distance > same_signal &&
            block.plateau(d_now.home) > spill * block.plateau(centre) / (distance * distance))
            d_now.held_since = d_now.held_since.value_or(d_now.from);
        else if (std::count(channels.begin(), channels.end(), centre) == 0)
            channels.push_back(centre);
    }
}

//! Returns whether the header is there, and the best so far.
bool acquisition::read_guess(const header_guess& guess, const band::channel& channel,
                             std::optional<frame_header>& best)
{
    d_channel.attach(channel.samples);
    auto header = read_header(d_channel, guess);
    if (!header)
        return false;
    header->time = d_band.input_time(header->time);
    header->carrier.cycles_per_symbol +=
        header->carrier.inverted ? -channel.centre : channel.centre;
    const bool wanted = wants(*header);
    if (!wanted || (best && !is_better(*header, *best)))
        return false;
    best = header;
    return true;
}

void acquisition::scan_channel(double centre, std::optional<frame_header>& best)
{
    const band::channel channel = d_band.select(centre);
    std::optional<double> found_at;
    for (const header_guess& guess :
         scan_for_headers(channel.matched.data(), d_band.is_hard(centre))) {
        const double time = d_band.input_time(guess.time);
        const bool is_late = best && !best->tentative && time > best->time + same_header;
        if (time >= d_now.start - 1 && time <= d_latest && !is_late &&
            read_guess(guess, channel, best))
            found_at = guess.time;
    }
    if (!found_at || !best || best->pilots != pilot_layout::blocks)
        return;
    // DVB-S2's header also fits, inverted, half a symbol rate off. An echo can hide the true one.
    const double position = position_of(*best);
    const bool inverted = !best->carrier.inverted;
    for (const double twin : { position - 0.5, position + 0.5 })
        read_guess({ *found_at, { 0, inverted } }, d_band.select(twin), best);
}

bool acquisition::rests(bool flat)
{
    const bool steady = d_ahead.power() < 1.15 * std::exchange(d_now.last_power, d_ahead.power());
    d_now.steady_blocks = steady ? d_now.steady_blocks + 1 : 0;
    return flat && static_cast<double>(d_now.steady_blocks) * stride > longest_frame &&
           d_now.steady_blocks % 32 != 0;
}

std::optional<frame_header> acquisition::scan_block(const sample_buffer& samples, bool whole)
{
    if (std::exchange(d_now.ahead, whole ? d_now.from + stride : NAN) == d_now.from)
        std::swap(d_band, d_ahead);
    else
        d_band.load(samples, d_now.from - lead);
    d_ahead.load(samples, d_now.from + stride - lead);
    std::vector<double> channels = { d_now.home };
    add_channels(d_band, channels);
    add_channels(d_ahead, channels);
    const bool is_empty =
        channels.size() == 1 && !d_band.is_occupied(d_now.home) && !d_ahead.is_occupied(d_now.home);
    // At Es/N0 -2.4 dB, 16 of the longest standard frames seldom pass unseen. 16 MB bounds that.
    const double longest = std::min(540000.0, (1 << 21) / d_sps);
    if (whole)
        d_now.oldest_missed = std::max(d_now.oldest_missed, d_now.from - (is_empty ? 0 : longest));
    std::optional<frame_header> best;
    if ((whole && rests(is_empty && d_ahead.is_flat(d_now.home))) || d_band.power() == 0)
        return best;
    for (const double centre : channels) {
        scan_channel(centre, best);
        // Part of a strong signal, seen from another channel, can look like a weak header.
        if (best && !best->tentative && best->n0 < 0.3 && d_now.has_found &&
            std::abs(position_of(*best) - d_now.home) < 0.05)
            break;
    }
    return best;
}

bool acquisition::go_back()
{
    if (!d_now.held_since)
        return false;
    d_now.start = d_now.from = *d_now.held_since;
    d_now.held_since.reset();
    d_now.takes_any = true;
    return true;
}

std::optional<frame_header> acquisition::next(const sample_buffer& samples, input_state input,
                                              double until)
{
    const bool ended = input == input_state::ended;
    const double end = static_cast<double>(samples.end()) / d_sps;
    d_latest = ended ? INFINITY : end - header_reach;
    while (d_now.from < until) {
        const bool whole = ended || d_band.end_sample(d_now.from + stride - lead) <= samples.end();
        if (!whole && input == input_state::flowing)
            break;
        auto header = scan_block(samples, whole);
        // One at the very end of a block may be an alias of a header in the next.
        if (header && whole && header->time > d_now.from + stride - same_header) {
            d_now.from = header->time - stride / 2;
            continue;
        }
        if (header)
            return header;
        if (!whole)
            break;
        d_now.from += stride;
        if (d_now.from > end && !go_back())
            break;
        if (d_now.from > d_now.held_since.value_or(INFINITY) + longest_frame)
            go_back();
    }
    return std::nullopt;
}

} // namespace gr::apskshape
