#include "frame_tracker.h"
#include "blind_carrier.h"
#include "carrier_bridge.h"
#include "carrier_trellis.h"
#include "coding/require.h"
#include "compression.h"
#include "equaliser/frame_spectra.h"
#include "equaliser/iq_imbalance.h"
#include "dsp/statistics.h"
#include "symbol_priors.h"
#include <algorithm>
#include <numeric>

namespace gr::apskshape
{
namespace
{

// The least N0 at which the data's evidence is taken. Below the first, four harmonics could not
// follow the likelihood. The second blurs the outer rings, which only mislead a rough course.
constexpr double sharp_n0 = 0.04, blurred_n0 = 0.1;
//! The same for frames without pilots, as a share of the highest N0 that their rate allows.
constexpr double least_blind_share = 0.35;

//! The likeliest comes first.
void drop_hopeless(std::vector<carrier_course>& courses)
{
    constexpr double hopeless = 20; // in nats
    while (courses.size() > 1 &&
           courses.back().log_likelihood < courses[0].log_likelihood - hopeless)
        courses.pop_back();
}

} // namespace

frame_tracker::frame_tracker(const air_mode& mode, pilot_layout pilots)
    : d_points(mode.coding()->points()), d_format(mode, pilots),
      d_highest_n0(1 / (std::exp2(mode.coding()->rate()) - 1)), d_inverse(d_format.length()),
      d_corrected(d_format.length()), d_frame_weights(d_format.length()),
      d_data(mode.coding()->symbols()), d_moved(d_points.points()), d_weights(d_data.size()),
      d_modest_weights(d_data.size())
{
    signal = { &d_format, std::vector<symbol>(d_format.length()),
               std::vector<float>(d_format.length()) };
    for (const physical::span place : d_format.data())
        for (size_t i = place.start; i < place.end(); ++i)
            d_positions.push_back(static_cast<uint32_t>(i));
    symbol_priors priors(*mode.coding());
    d_own_priors = std::move(priors.llrs);
    d_energies.resize(d_format.length());
    for (size_t i = 0; i < d_positions.size(); ++i)
        d_energies[d_positions[i]] = priors.energies[i];
    for (int label = 0; label < d_points.order(); ++label)
        d_kurtosis +=
            d_points.probabilities()[label] * std::pow(std::norm(d_points.points()[label]), 2);
}

void frame_tracker::set_compression(symbol k)
{
    d_compression = k;
    d_moved = compressed_points(d_points, k);
}

phase_evidence frame_tracker::evidence(double least_n0)
{
    constexpr double steps_per_octave = 2;
    const long step =
        std::lround(steps_per_octave * std::log2(std::clamp(d_level.mean_n0(), least_n0, 4.0)));
    const double n0 = std::exp2(static_cast<double>(step) / steps_per_octave);
    constexpr float compression_step = 0.02F;
    constexpr size_t most_tables = 64;
    const symbol rounded = d_compression / compression_step;
    const std::array<long, 3> key = { step, std::lround(rounded.real()),
                                      std::lround(rounded.imag()) };
    if (d_harmonics.size() > most_tables)
        d_harmonics.clear();
    if (d_harmonics.count(key) == 0) {
        const symbol k(static_cast<float>(key[1]), static_cast<float>(key[2]));
        d_harmonics.try_emplace(key, compressed_points(d_points, k * compression_step),
                                d_points.probabilities(), n0);
    }
    return { signal, d_pilots, d_level, d_harmonics.at(key) };
}

// On noise, each group's mean explains one symbol's worth of the energy.
void frame_tracker::confirm(const std::vector<pilot_sum>& groups)
{
    double explained = 0, count = 0, chances = 0;
    for (const pilot_sum& group : groups) {
        if (group.time < physical::longest_header)
            continue;
        explained += std::norm(group.correlation) / (group.energy + 1e-60);
        count += group.count;
        ++chances;
    }
    d_confirmed = chances > 0 &&
                  explained >= std::min(0.6 * count,
                                        std::max(0.12 * count, chances + 6 * std::sqrt(chances)));
}

void frame_tracker::acquire(double n0, const carrier_hints& hints)
{
    constexpr size_t longest_plain_group = 8;
    d_pilots = sum_intervals(signal);
    const size_t size = pilots_per_group(n0);
    const bool long_groups =
        d_format.pilots() == pilot_layout::spread && size > longest_plain_group;
    const double centre = long_groups ? group_frequency(d_pilots, size, n0) : 0;
    const auto groups = sum_groups(d_pilots, d_format.pilots(), size, centre);
    confirm(groups);
    d_level = track_power(signal, d_energies, groups, n0);
    d_traced = false;
    d_misfit = 0;
    d_blind_noise = {};
    d_data_error.reset();
    if (!has_pilots() && !groups.empty()) {
        acquire_blindly(groups[0], hints);
        return;
    }

    d_courses =
        search_carrier(d_pilots, groups, centre, d_level, hints.cycles_per_symbol, least_walk);
    // A course less likely than the best by this many nats is not worth a look at the data.
    constexpr double hopeless = 12;
    if (d_courses.size() > 1 && d_courses[1].log_likelihood > -hopeless) {
        const phase_evidence data = evidence(blurred_n0);
        for (carrier_course& course : d_courses)
            course.log_likelihood += data.log_likelihood(course.phases);
        std::stable_sort(d_courses.begin(), d_courses.end(), [](const auto& a, const auto& b) {
            return a.log_likelihood > b.log_likelihood;
        });
    }
    drop_hopeless(d_courses);
    d_misfit = d_courses[0].misfit;
    d_trend.clear();
    d_phase = track_phase(d_courses[0].phases, d_pilots, d_level, {}, d_trend, least_walk);
    d_pilot_variances = d_phase.variances;
    correct();
}

void frame_tracker::acquire_blindly(const pilot_sum& header, const carrier_hints& hints)
{
    d_blind_noise = share_from_moments(signal, d_level, d_kurtosis);
    blend_noise(d_blind_noise, header.count, d_level);
    d_hints = hints;
    const double least_n0 = least_blind_share * d_highest_n0;
    d_courses =
        follow_blindly(header, evidence(least_n0), std::max(d_level.mean_n0(), least_n0), hints);
    drop_hopeless(d_courses);
    take_course(d_courses[0]);
    follow(nullptr); // a filter lags, and this smooths
}

void frame_tracker::retrack()
{
    d_pilots = sum_intervals(signal);
    const double n0 = d_level.mean_n0();
    d_level.total = track_power(signal, d_energies, {}, n0).total;
    if (!has_pilots())
        d_blind_noise = share_from_moments(signal, d_level, d_kurtosis);
    for (size_t i = 0; i < d_level.total.size(); ++i)
        d_level.noise[i] = std::min(d_level.noise[i], d_level.total[i] * 4 * n0 / (1 + 4 * n0));
    correct();
}

//! Measures the noise at the present phase, and takes the gain and the phase out.
void frame_tracker::correct()
{
    track_noise(d_pilots, d_phase.phases, d_phase.variances, noise_shape, d_level);
    if (!has_pilots())
        blend_noise(d_blind_noise, physical::header_symbols, d_level);
    const size_t intervals = d_pilots.size(), length = d_format.length();
    const auto inverse_at = [&](size_t i) {
        return phasor(-d_phase.phases[i]) * static_cast<float>(1 / std::sqrt(d_level.signal(i)));
    };
    symbol left = inverse_at(0);
    for (size_t i = 0, start = 0; i + 1 < intervals; ++i) {
        const symbol right = inverse_at(i + 1), slope = (right - left) / float{ interval_symbols };
        const size_t end =
            i + 2 == intervals ? length : (i + 1) * interval_symbols + interval_symbols / 2;
        const symbol first =
            left + slope * static_cast<float>(static_cast<double>(start) - middle_of(i));
        for (int k = 0; k < static_cast<int>(end - start); ++k)
            d_inverse[start + k] = first + slope * static_cast<float>(k);
        left = right;
        start = end;
    }
    for (size_t i = 0; i < length; ++i)
        d_corrected[i] = signal.symbols[i] * d_inverse[i];

    const auto weigh = [&](double removed) {
        for (size_t i = 0; i < intervals; ++i) {
            // What is not known of the phase acts as more noise.
            const double n0 = std::max(d_level.n0(i) - removed, d_level.n0(i) / 30);
            const bool doubtful = std::isinf(d_pilot_variances[i]);
            // A strong signal must not be trusted more than a weak one where the pilots say little,
            // or the phase locks to the next point of an outer ring.
            const double slack = std::min(2 * d_pilot_variances[i], 0.6 * d_highest_n0);
            const auto weight = static_cast<float>(
                1 / std::max(slack, n0 + (doubtful ? 1.5 : d_phase.variances[i])));
            for (size_t k = i * interval_symbols; k < std::min(length, (i + 1) * interval_symbols);
                 ++k)
                d_frame_weights[k] = weight * signal.usable[k];
        }
    };
    weigh(0);
    d_image = removes_image ? remove_transmitter_image(d_corrected, d_frame_weights) : 0;
    if (d_image != symbol())
        weigh(std::norm(d_image)); // the pilots have counted it as noise

    d_format.extract(d_corrected.data(), d_data.data());
    float* weights = d_weights.data();
    for (const physical::span place : d_format.data())
        weights = std::copy_n(&d_frame_weights[place.start], place.length, weights);
    // What is left at a high SNR is not Gaussian, and one sure but wrong bit costs more than many
    // modest ones gain.
    const auto most = static_cast<float>(5 / d_highest_n0);
    std::transform(d_weights.begin(), d_weights.end(), d_modest_weights.begin(),
                   [most](float weight) { return std::min(weight, most); });
}

bool frame_tracker::is_erratic() const
{
    const double from_noise = d_level.mean_n0() / physical::pilot_symbols;
    return d_format.pilots() == pilot_layout::blocks && d_misfit * d_misfit > 0.06 + 4 * from_noise;
}

std::vector<carrier_course> frame_tracker::trace(double least_n0)
{
    const auto groups = sum_groups(d_pilots, d_format.pilots(), 1, 0);
    return trace_carrier(groups, evidence(least_n0), 2 * least_walk);
}

std::vector<carrier_course> frame_tracker::bridge()
{
    constexpr size_t most_courses = 4; // the decoder's tries must reach a filter's course too
    const auto groups = sum_groups(d_pilots, d_format.pilots(), 1, 0);
    if (groups.empty())
        return {};
    std::vector<carrier_course> courses = bridge_headers(
        groups[0], evidence(least_blind_share * d_highest_n0), d_level.mean_n0(), d_hints);
    drop_hopeless(courses);
    courses.resize(std::min(courses.size(), most_courses));
    return courses;
}

void frame_tracker::trace_if_needed()
{
    constexpr double most_n0 = 0.06, least_variance = 0.012;
    const double largest = *std::max_element(d_pilot_variances.begin(), d_pilot_variances.end());
    const bool walks_far =
        d_level.mean_n0() < most_n0 && largest > least_variance && d_phase.model.walk > 1e-5;
    if (!d_confirmed || d_format.pilots() != pilot_layout::blocks || !(walks_far || is_erratic()))
        return;
    std::vector<carrier_course> traced = trace(sharp_n0);
    d_traced = true;
    // Points that an amplifier has moved can lead the trace astray, so keep the untraced course.
    traced.push_back(course());
    d_courses = std::move(traced);
    take_course(d_courses[0]);
}

std::vector<carrier_course> frame_tracker::other_courses()
{
    require(!d_pilots.empty(), "acquire a frame first");
    // A trace takes as long as decoding does, so spare it a frame that noise alone may have lost.
    // If a sharp one has failed, the points may not be where they should be.
    if (d_confirmed && d_level.mean_n0() < (d_traced ? 0.7 * blurred_n0 : 0.75 * d_highest_n0)) {
        const std::vector<carrier_course> traced = trace(d_traced ? blurred_n0 : sharp_n0);
        d_courses.insert(d_courses.begin() + 1, traced.begin(), traced.end());
    }
    if (!has_pilots() && d_level.mean_n0() < d_highest_n0) {
        const std::vector<carrier_course> bridged = bridge();
        d_courses.insert(d_courses.begin() + 1, bridged.begin(), bridged.end());
    }
    return { d_courses.begin() + 1, d_courses.end() };
}

carrier_course frame_tracker::course() const
{
    carrier_course present = { 0, 0, 0, d_phase.phases, d_phase.variances, d_trend };
    for (size_t i = 0; i < present.variances.size(); ++i)
        present.variances[i] = std::isinf(d_pilot_variances[i]) ? INFINITY : present.variances[i];
    return present;
}

void frame_tracker::take_course(carrier_course course)
{
    constexpr double rough = 0.01, most_variance = 0.3;
    course.variances.resize(course.phases.size(), rough);
    d_phase.phases = std::move(course.phases);
    d_trend = std::move(course.trend);
    d_phase.variances = d_pilot_variances = std::move(course.variances);
    for (double& variance : d_phase.variances)
        variance = std::min(variance, most_variance);
    correct();
}

void frame_tracker::follow(const float* priors)
{
    require(!d_pilots.empty(), "acquire a frame first");
    const observation frame = { d_data.data(), d_weights.data(), d_moved.data() };
    estimate_symbols(frame, d_data.size(), d_points.bits_per_symbol(),
                     priors ? priors : d_own_priors.data(), d_soft);
    std::vector<phase_score> scores(d_pilots.size());
    d_doubts.assign(d_format.length(), 0);
    double error = 0, doubt = 0, count = 1e-9;
    for (size_t i = 0; i < d_data.size(); ++i) {
        if (d_weights[i] == 0)
            continue;
        const symbol y = d_data[i], x = d_soft.mean[i];
        const float slope = 2 * d_weights[i] * (y * std::conj(x)).imag();
        phase_score& score = scores[d_positions[i] / interval_symbols];
        score.slope += slope;
        score.square += slope * slope;
        // Louis (1982): the curvature for a known symbol, less the variance of the slope.
        const float mean_square =
            std::norm(y) * d_soft.energy[i] - (y * y * std::conj(d_soft.square[i])).real();
        const float curvature =
            2 * d_weights[i] * ((y * std::conj(x)).real() - d_weights[i] * mean_square) +
            slope * slope;
        score.curvature += curvature;
        score.curvature_square += curvature * curvature;
        const float variance = std::max(0.0F, d_soft.energy[i] - std::norm(x));
        doubt += d_doubts[d_positions[i]] = variance * d_weights[i];
        error += std::norm(y - x) + variance;
        ++count;
    }
    constexpr double nearly_decoded = 0.3, harmless = 0.005; // each a share of N0
    d_data_error = doubt < nearly_decoded * count ? std::optional(error / count) : std::nullopt;
    d_sureness = std::max(0.0, 1 - std::pow(2 * doubt / count, 2));
    d_followed = d_corrected;
    if (d_level.mean_n0() <
        1.3 * d_highest_n0) // or else the rings are lost in what is not corrected yet
        set_compression(
            estimate_compression(d_points, d_compression, frame, d_soft, harmless * d_highest_n0));
    d_phase = track_phase(d_phase.phases, d_pilots, d_level, scores, d_trend, least_walk);
    correct();
}

// A soft symbol leans on its own noise, by its variance over N0. Taking that share of the received
// symbol out again leaves an estimate whose error is uncorrelated with the noise, as in expectation
// propagation (Minka, 2001).
const std::vector<symbol>& frame_tracker::sent()
{
    constexpr size_t run = frame_spectra::hop;
    d_sent_variances.clear();
    d_sent.resize(d_format.length());
    d_format.assemble(d_soft.mean.data(), d_sent.data());
    for (size_t start = 0; start < d_sent.size(); start += run) {
        const size_t end = std::min(start + run, d_sent.size());
        const float usable =
            std::accumulate(&signal.usable[start], signal.usable.data() + end, 1e-6F);
        const float lean = std::min(
            0.95F, std::accumulate(&d_doubts[start], d_doubts.data() + end, 0.0F) / usable);
        const float scale = 1 / (1 - lean);
        // Symbols that were blanked, or whose phase is in doubt, are no guide at all.
        const float weight =
            std::accumulate(&d_frame_weights[start], d_frame_weights.data() + end, 1e-6F);
        const double unknown = 1 - usable / static_cast<double>(end - start);
        d_sent_variances.push_back(unknown + std::max(lean, 0.02F) * scale * usable / weight);
        for (size_t i = start; i < end; ++i) {
            const symbol x =
                (d_sent[i] + (d_sent[i] - d_followed[i]) * (d_energies[i] > 0 ? lean * scale : 0)) *
                signal.usable[i];
            d_sent[i] = (x + d_image * std::conj(x)) * std::conj(d_inverse[i]) *
                        (1 / std::norm(d_inverse[i]));
        }
    }
    return d_sent;
}

double frame_tracker::error() const
{
    const auto& variances = d_phase.variances;
    return d_data_error.value_or(d_level.mean_n0() +
                                 std::accumulate(variances.begin(), variances.end(), 0.0) /
                                     static_cast<double>(variances.size()));
}

} // namespace gr::apskshape
