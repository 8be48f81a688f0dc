#include "frame_tracker.h"
#include "carrier_jumps.h"
#include "carrier_walk.h"
#include "coding/require.h"
#include "compression.h"
#include "iq_imbalance.h"
#include "statistics.h"
#include "symbol_priors.h"
#include <numeric>

namespace gr::apskshape
{
namespace
{

// The least N0 at which the data's evidence is taken. Below the first, four harmonics could not
// follow the likelihood. The second blurs the outer rings, which only mislead a rough course.
constexpr double sharp_n0 = 0.04, blurred_n0 = 0.1;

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
    d_confirmed = explained >=
                  std::min(0.6 * count, std::max(0.12 * count, chances + 6 * std::sqrt(chances)));
}

void frame_tracker::acquire(double n0, std::optional<double> expected)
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

    d_courses = search_carrier(d_pilots, groups, centre, d_level, expected, least_walk);
    // A course less likely than the best by this many nats is not worth a look at the data.
    constexpr double hopeless = 12;
    const carrier_course* best = d_courses.data();
    if (d_courses.size() > 1 && d_courses[1].log_likelihood > -hopeless) {
        const phase_evidence data = evidence(blurred_n0);
        double most = -HUGE_VAL;
        for (const carrier_course& course : d_courses) {
            if (const double score = course.log_likelihood + data.log_likelihood(course.phases);
                score > most) {
                most = score;
                best = &course;
            }
        }
    }
    d_misfit = best->misfit;
    d_doubtful.clear();
    d_traced.clear();
    d_phase = track_phase(best->phases, d_pilots, d_level, {}, least_walk);
    d_pilot_variances = d_phase.variances;
    d_data_error.reset();
    correct();
}

void frame_tracker::retrack()
{
    d_pilots = sum_intervals(signal);
    const double n0 = d_level.mean_n0();
    d_level.total = track_power(signal, d_energies, {}, n0).total;
    for (size_t i = 0; i < d_level.total.size(); ++i)
        d_level.noise[i] = std::min(d_level.noise[i], d_level.total[i] * 4 * n0 / (1 + 4 * n0));
    correct();
}

//! Measures the noise at the present phase, and takes the gain and the phase out.
void frame_tracker::correct()
{
    track_noise(d_pilots, d_phase.phases, d_phase.variances, noise_shape, d_level);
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
            const bool doubtful =
                std::any_of(d_doubtful.begin(), d_doubtful.end(), [&](auto times) {
                    return middle_of(i) > times.first && middle_of(i) < times.second;
                });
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

std::vector<carrier_course> frame_tracker::other_courses()
{
    constexpr double same_course = 0.5, hopeless = 20; // in radians and in nats
    require(!d_pilots.empty(), "acquire a frame first");
    if (!d_traced
             .empty()) // no rough course can match these. The first, with no doubts, is this one.
        return { d_traced.begin() + (d_traced[0].doubtful.empty() ? 1 : 0), d_traced.end() };
    const phase_evidence data = evidence(blurred_n0);
    const double present = data.log_likelihood(d_phase.phases);
    std::vector<carrier_course> others,
        tried = trace_jumps(sum_groups(d_pilots, d_format.pilots(), 1, 0), d_level, data);
    for (carrier_course& each : tried)
        each.log_likelihood = 0; // its own score holds the evidence already
    tried.insert(tried.end(), d_courses.begin(), d_courses.end());
    const auto are_alike = [](const carrier_course& a, const carrier_course& b) {
        return a.doubtful == b.doubtful &&
               std::equal(a.phases.begin(), a.phases.end(), b.phases.begin(),
                          [](double x, double y) {
                              return std::abs(std::remainder(x - y, 2 * M_PI)) < same_course;
                          });
    };
    others.push_back(course());
    double most = -HUGE_VAL;
    for (carrier_course& each : tried)
        most = std::max(most, each.log_likelihood += data.log_likelihood(each.phases) - present);
    for (carrier_course& each : tried) {
        const auto is_alike = [&](const carrier_course& other) { return are_alike(each, other); };
        if (each.log_likelihood > most - hopeless &&
            std::none_of(others.begin(), others.end(), is_alike))
            others.push_back(std::move(each));
    }
    others.erase(others.begin());
    return others;
}

bool frame_tracker::trace_strong_walk()
{
    constexpr double most_n0 = 0.06, least_variance = 0.012, traced_variance = 0.003;
    const double largest = *std::max_element(d_pilot_variances.begin(), d_pilot_variances.end());
    if (d_level.mean_n0() > most_n0 || largest < least_variance || d_phase.model.walk < 1e-5)
        return false;
    const phase_evidence data = evidence(sharp_n0);
    std::vector<carrier_course> starts = d_courses;
    for (carrier_course& jumping : trace_jumps(sum_groups(d_pilots, d_format.pilots(), 1, 0),
                                               d_level, evidence(blurred_n0))) {
        constexpr double jump_cost = 5; // in nats
        jumping.log_likelihood = -jump_cost;
        if (jumping.phases == starts.back().phases)
            starts.pop_back(); // for its twin, which has the doubts
        starts.push_back(std::move(jumping));
    }
    for (carrier_course& start : starts)
        start = trace_walk(data, std::move(start), 1.5 * d_phase.model.walk);
    std::sort(starts.begin(), starts.end(),
              [](const auto& a, const auto& b) { return a.log_likelihood > b.log_likelihood; });
    // Points that an amplifier has moved can lead every trace astray, so keep the untraced course.
    starts.insert(starts.begin() + 1, course());
    d_phase.phases = starts[0].phases;
    d_traced = std::move(starts);
    std::fill(d_pilot_variances.begin(), d_pilot_variances.end(), traced_variance);
    d_phase.variances = d_pilot_variances;
    correct();
    return true;
}

void frame_tracker::take_course(carrier_course course)
{
    constexpr double rough = 0.01;
    d_phase.phases = std::move(course.phases);
    d_doubtful = std::move(course.doubtful);
    std::fill(d_phase.variances.begin(), d_phase.variances.end(), rough);
    d_pilot_variances = d_phase.variances;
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
    d_phase = track_phase(d_phase.phases, d_pilots, d_level, scores, least_walk);
    correct();
}

// A soft symbol leans on its own noise, by its variance over N0. Taking that share of the received
// symbol out again leaves an estimate whose error is uncorrelated with the noise, as in expectation
// propagation (Minka, 2001).
const std::vector<symbol>& frame_tracker::sent()
{
    constexpr size_t run = 12 * interval_symbols;
    d_sent.resize(d_format.length());
    d_format.assemble(d_soft.mean.data(), d_sent.data());
    for (size_t start = 0; start < d_sent.size(); start += run) {
        const size_t end = std::min(start + run, d_sent.size());
        const float usable =
            std::accumulate(&signal.usable[start], signal.usable.data() + end, 1e-6F);
        const float lean = std::min(
            0.95F, std::accumulate(&d_doubts[start], d_doubts.data() + end, 0.0F) / usable);
        const float scale = 1 / (1 - lean);
        for (size_t i = start; i < end; ++i) {
            const symbol x = (d_sent[i] - lean * d_followed[i]) * (scale * signal.usable[i]);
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
