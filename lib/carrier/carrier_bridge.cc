#include "carrier_bridge.h"
#include "dsp/statistics.h"
#include <algorithm>
#include <numeric>

namespace gr::apskshape
{
namespace
{

constexpr double turn = 2 * M_PI;
//! Variances for each symbol: walks of about 0.001 and 0.003 rad.
constexpr double walks[] = { 1.2e-6, 8e-6 };
//! No state is ruled out altogether, which also keeps the floats normal.
constexpr float least_chance = 1e-16F;

//! The paths that stray from a line by whole levels, at most one in each interval.
class bridge
{
public:
    //! \param variance  of a header's phase
    bridge(const phase_evidence& evidence, double walk, double variance, bool closes)
        : d_evidence(evidence), d_count(evidence.intervals().size()),
          // A step of [1/4, 1/2, 1/4] has a variance of half a level squared.
          d_radians(std::sqrt(2 * walk * interval_symbols))
    {
        const double farthest = 3.5 * std::sqrt(variance / std::pow(d_radians, 2) +
                                                static_cast<double>(d_count) / (closes ? 8 : 2));
        d_levels = 2 * static_cast<size_t>(std::min(farthest, 200.0)) + 3;
        for (size_t h = 0; h < phase_harmonics::count; ++h) {
            for (size_t level = 0; level < d_levels; ++level) {
                const symbol point = phasor(evidence.orders[h] * offset_of(level));
                d_cosines[h].push_back(point.real());
                d_sines[h].push_back(point.imag());
            }
        }
        for (size_t level = 0; level < d_levels; ++level) {
            const double density = std::exp(-std::pow(offset_of(level), 2) / (2 * variance));
            d_start.push_back(static_cast<float>(density * d_radians / std::sqrt(turn * variance)));
            // Against a phase that could be anything.
            d_end.push_back(closes ? d_start.back() * static_cast<float>(turn / d_radians) : 1);
        }
    }

    //! The mean of the paths about this line, and the log-likelihood of them all.
    carrier_course follow(const pilot_sum& header, double cycles_per_symbol) const
    {
        carrier_course course = { 0, cycles_per_symbol };
        std::vector<row> likelihoods(d_count), forward(d_count);
        row chances = d_start;
        for (size_t i = 0; i < d_count; ++i) {
            course.phases.push_back(std::arg(header.correlation) +
                                    turn * cycles_per_symbol * (middle_of(i) - header.time));
            course.log_likelihood += tabulate(i, course.phases[i], likelihoods[i]);
            course.log_likelihood += std::log(weigh(chances, likelihoods[i]));
            forward[i] = chances;
            step(chances);
        }
        course.log_likelihood += std::log(weigh(chances, d_end));

        course.variances.resize(d_count);
        chances = d_end;
        for (size_t i = d_count; i-- > 0;) {
            step(chances);
            weigh(forward[i], chances);
            double mean = 0, square = 0;
            for (size_t level = 0; level < d_levels; ++level) {
                mean += forward[i][level] * offset_of(level);
                square += forward[i][level] * std::pow(offset_of(level), 2);
            }
            course.phases[i] += mean;
            course.variances[i] = std::max(square - mean * mean, 1e-6);
            weigh(chances, likelihoods[i]);
        }
        return course;
    }

private:
    using row = std::vector<float>;

    double offset_of(size_t level) const
    {
        return (static_cast<double>(level) - static_cast<double>(d_levels - 1) / 2) * d_radians;
    }

    //! An interval's likelihoods, over the largest. Returns the logarithm of that.
    double tabulate(size_t i, double line, row& out) const
    {
        constexpr float least_log = -20;
        out.assign(d_levels, 0);
        for (size_t h = 0; h < phase_harmonics::count; ++h) {
            const symbol term = d_evidence.intervals()[i].data[h] *
                                phasor(-d_evidence.orders[h] * std::remainder(line, turn));
            for (size_t level = 0; level < d_levels; ++level)
                out[level] += term.real() * d_cosines[h][level] + term.imag() * d_sines[h][level];
        }
        const float most = *std::max_element(out.begin(), out.end());
        for (float& each : out)
            each = std::exp(std::max(least_log, each - most));
        return most;
    }

    //! Multiplies, and scales the chances to a sum of 1. Returns the sum that they had.
    static float weigh(row& chances, const row& factors)
    {
        const float sum = dot_product(chances.data(), factors.data(), chances.size()) + 1e-30F;
        for (size_t level = 0; level < chances.size(); ++level)
            chances[level] = chances[level] * factors[level] * (1 / sum) + least_chance;
        return sum;
    }

    static void step(row& chances)
    {
        float before = 0;
        for (size_t level = 0; level < chances.size(); ++level) {
            const float own = chances[level];
            const float after = level + 1 < chances.size() ? chances[level + 1] : 0;
            chances[level] = (before + after) / 4 + own / 2;
            before = own;
        }
    }

    const phase_evidence& d_evidence;
    size_t d_count, d_levels;
    double d_radians; //!< of one level
    std::array<row, phase_harmonics::count> d_cosines, d_sines;
    row d_start, d_end;
};

//! The likeliest frequencies that fit the turn, each after its support.
std::vector<std::pair<double, double>> fitting_frequencies(const carrier_turn& seen,
                                                           const carrier_hints& hints, double n0)
{
    constexpr size_t most = 8;
    constexpr int farthest = 64;
    constexpr double hopeless = 10; // in nats
    const double alias = 1 / seen.symbols, error = header_frequency_error(n0, walks[0]);
    std::vector<std::pair<double, double>> found;
    for (int whole = -farthest; whole <= farthest; ++whole) {
        const double frequency = (seen.cycles + whole) * alias;
        found.emplace_back(hints.support(frequency, error, alias / 4), frequency);
    }
    std::sort(found.rbegin(), found.rend());
    found.resize(most);
    while (found.back().first < found[0].first - hopeless)
        found.pop_back();
    return found;
}

} // namespace

std::vector<carrier_course> bridge_headers(const pilot_sum& header, const phase_evidence& evidence,
                                           double n0, const carrier_hints& hints)
{
    if (!hints.turn)
        return {};
    const auto frequencies = fitting_frequencies(*hints.turn, hints, n0);
    const bool closes = hints.turn->closes;
    std::vector<carrier_course> courses(frequencies.size(), { -HUGE_VAL });
    for (const double walk : walks) {
        // The turn before this frame has that frame's walk in it too.
        const bridge paths(evidence, closes ? walk : 2 * walk, n0 / (2 * header.count) + 2e-4,
                           closes);
        for (size_t i = 0; i < frequencies.size(); ++i) {
            carrier_course course = paths.follow(header, frequencies[i].second);
            course.log_likelihood += frequencies[i].first;
            if (course.log_likelihood > courses[i].log_likelihood)
                courses[i] = std::move(course);
        }
    }
    courses.erase(std::remove_if(courses.begin(), courses.end(),
                                 [](const auto& course) { return course.phases.empty(); }),
                  courses.end());
    std::stable_sort(courses.begin(), courses.end(), [](const auto& a, const auto& b) {
        return a.log_likelihood > b.log_likelihood;
    });
    return courses;
}

} // namespace gr::apskshape
