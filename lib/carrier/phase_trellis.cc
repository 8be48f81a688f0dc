#include "phase_trellis.h"
#include "dsp/statistics.h"
#include <algorithm>

namespace gr::apskshape
{
namespace
{

constexpr double turn = 2 * M_PI;
constexpr size_t cell = phase_evidence::cell_symbols;

// An agile grid reaches 0.003 cycle per symbol each way. It has a whole number of frequencies to
// each alias of DVB-S2's pilot blocks, so that it favours none.
constexpr int farthest_frequency = 36;
constexpr double frequency_step =
    1.0 / (8 * (physical::symbols_between_pilots + physical::pilot_symbols));
//! Chances for each symbol: a jump in about one frame in ten, and a step to each neighbour, which
//! follows a low satellite's Doppler at 100 kbaud. Three times that does as well; ten times, worse.
constexpr double jump_chance = 6e-6, drift_chance = 1e-4;

//! No state is ruled out altogether, and no step's evidence counts for more than 20 nats against
//! one. That keeps the floats normal, and an impulse from turning the phase.
constexpr float least_chance = 1e-16F, least_log = -20;

//! A chance for each phase of each frequency, one frequency after another.
using plane = std::vector<float>;

class trellis
{
public:
    trellis(const phase_evidence& evidence, const frequency_hypothesis& ramp, double walk,
            int reach)
        : d_evidence(evidence), d_ramp(ramp), d_reach(reach)
    {
        // Six phases resolve a harmonic's period. A step is as long as the walk takes to gain a
        // variance of half a level squared, and a finer grid keeps that near 500 symbols.
        const double wanted =
            std::max(6.0 * evidence.harmonics.finest_order, turn / std::sqrt(1000 * walk));
        d_levels = 16 * static_cast<int>(std::clamp(wanted / 16, 4.0, 16.0));
        d_radians = turn / d_levels;
        d_cells = std::lround(
            std::clamp(d_radians * d_radians / (2 * walk * cell), 1.0, reach > 0 ? 8.0 : 128.0));
        const double variance = walk * step_symbols() / (d_radians * d_radians);
        // Each pass reaches one level further, and long steps of sharp evidence need four standard
        // deviations.
        d_passes = static_cast<int>(std::ceil(variance / 0.6)) + (reach > 0 ? 0 : 2);
        d_side = static_cast<float>(variance / (2 * d_passes));
        for (const int order : evidence.harmonics.orders) {
            d_next_offset.push_back(
                phasor(order * turn * frequency_step * (step_symbols() - cell) / 2));
            d_next_rotation.push_back(phasor(-order * turn * frequency_step * cell));
            d_waves.emplace_back(2 * d_levels);
            for (int level = 0; level < d_levels; ++level) {
                d_waves.back()[level] = static_cast<float>(std::cos(order * level * d_radians));
                d_waves.back()[level + d_levels] =
                    static_cast<float>(std::sin(order * level * d_radians));
            }
        }
    }

    phase_trajectory run(double walk)
    {
        const size_t steps = (d_evidence.cells.size() + d_cells - 1) / d_cells;
        const size_t states = static_cast<size_t>(2 * d_reach + 1) * d_levels;
        phase_trajectory result;
        result.walk = walk;
        result.log_likelihood = d_ramp.log_prior;
        std::vector<plane> likelihoods(steps, plane(states)), forward(steps);
        plane chances(states, 1 / static_cast<float>(states));
        for (size_t step = 0; step < steps; ++step) {
            result.log_likelihood += tabulate(step, likelihoods[step]);
            result.log_likelihood += std::log(weigh(chances, likelihoods[step]));
            forward[step] = chances;
            move(chances, step, step + 1);
        }

        // About the ramp: the mean phase, its variance, and the mean frequency.
        std::vector<double> offsets(steps), variances(steps), trend(steps);
        const plane ones(states, 1);
        chances = ones;
        for (size_t step = steps; step-- > 0;) {
            weigh(forward[step], chances);
            symbol mean = 0;
            for (int f = -d_reach; f <= d_reach; ++f) {
                const float* const row = &forward[step][(f + d_reach) * d_levels];
                mean += symbol(dot_product(row, d_waves[0].data(), d_levels),
                               dot_product(row, &d_waves[0][d_levels], d_levels));
                trend[step] += f == 0 ? 0 : f * double{ dot_product(row, ones.data(), d_levels) };
            }
            offsets[step] = std::arg(mean);
            variances[step] = -std::log(std::clamp<double>(std::norm(mean), 1e-3, 1));
            weigh(chances, likelihoods[step]);
            if (step > 0)
                move(chances, step, step - 1);
        }
        resample(std::move(offsets), variances, std::move(trend), result);
        return result;
    }

private:
    double step_symbols() const { return static_cast<double>(d_cells * cell); }
    double time_of(size_t step) const
    {
        return (static_cast<double>(step) + 0.5) * step_symbols() - 0.5;
    }

    //! The likelihoods in a step, over the largest. Returns the logarithm of that.
    double tabulate(size_t step, plane& out) const
    {
        const size_t first = step * d_cells,
                     end = std::min(first + d_cells, d_evidence.cells.size());
        const double start = static_cast<double>(first * cell) + (cell - 1) / 2.0;
        const double lowest = -turn * frequency_step * d_reach, early = start - time_of(step);
        const double phase = std::remainder(d_ramp.phase_at(start) + lowest * early, turn);
        const double slope = lowest + turn * (d_ramp.frequency + d_ramp.rate * time_of(step));
        for (size_t h = 0; h < d_waves.size(); ++h) {
            const double order = -d_evidence.harmonics.orders[h];
            symbol offset = phasor(order * phase), rotation = phasor(order * slope * cell);
            const float* const wave = d_waves[h].data();
            for (float* row = out.data(); row != out.data() + out.size(); row += d_levels) {
                symbol sum = 0;
                for (size_t i = end; i-- > first;)
                    sum = sum * rotation + d_evidence.cells[i][h];
                sum *= offset;
                for (int level = 0; level < d_levels; ++level)
                    row[level] += sum.real() * wave[level] + sum.imag() * wave[level + d_levels];
                offset *= d_next_offset[h];
                rotation *= d_next_rotation[h];
            }
        }
        const float most = largest_of(out.data(), out.size());
        for (float& each : out) { // exp(x) as (1 + x / 64)^64, which vectorises
            each = 1 + std::max(least_log, each - most) / 64;
            for (int i = 0; i < 6; ++i)
                each *= each;
        }
        return most;
    }

    //! Multiplies, and scales the chances to a sum of 1. Returns the sum that they had.
    static float weigh(plane& chances, const plane& factors)
    {
        const float sum = dot_product(chances.data(), factors.data(), chances.size()) + 1e-30F;
        for (size_t i = 0; i < chances.size(); ++i)
            chances[i] = chances[i] * factors[i] * (1 / sum) + least_chance;
        return sum;
    }

    //! From one step to the next, or back.
    void move(plane& chances, size_t from, size_t to)
    {
        if (d_reach > 0)
            change_frequency(chances);
        for (int f = -d_reach; f <= d_reach; ++f) {
            // Rounding the whole advance on the ramp, not each step's, keeps errors from adding up.
            const double pace = f * frequency_step * d_levels;
            const long shift = std::lrint(pace * time_of(from)) - std::lrint(pace * time_of(to));
            float* const row = &chances[(f + d_reach) * d_levels];
            // The phases go round the circle. Each pass of [a, 1 - 2a, a] adds a variance of 2a.
            d_line.resize(d_levels + 2 * d_passes);
            std::rotate_copy(row, row + (shift - d_passes + 4 * d_levels) % d_levels,
                             row + d_levels, d_line.begin());
            std::copy_n(d_line.begin(), 2 * d_passes, &d_line[d_levels]);
            const float side = d_side;
            for (int pass = 0; pass < d_passes; ++pass)
                for (size_t k = 0; k + 2 < d_line.size(); ++k)
                    d_line[k] = side * (d_line[k] + d_line[k + 2]) + (1 - 2 * side) * d_line[k + 1];
            std::copy_n(d_line.begin(), d_levels, row);
        }
    }

    void change_frequency(plane& chances)
    {
        const auto drift = static_cast<float>(drift_chance * step_symbols());
        const auto jump = static_cast<float>(jump_chance * step_symbols() / (2 * d_reach + 1));
        d_before.resize(chances.size() + 2 * d_levels);
        std::copy(chances.begin(), chances.end(), &d_before[d_levels]);
        plane jumped(d_levels);
        for (size_t row = 0; row < chances.size(); row += d_levels)
            for (int level = 0; level < d_levels; ++level)
                jumped[level] += jump * chances[row + level];
        for (size_t row = 0; row < chances.size(); row += d_levels)
            for (size_t level = 0, i = row; level < jumped.size(); ++level, ++i)
                chances[i] += jumped[level] +
                              drift * (d_before[i] + d_before[i + 2 * d_levels] - 2 * chances[i]);
    }

    //! Unwraps the steps' means along their mean frequencies, and gives them for each interval.
    void resample(std::vector<double> offsets, const std::vector<double>& variances,
                  std::vector<double> trend, phase_trajectory& out) const
    {
        constexpr double most_variance = 0.25; // beyond it, the symbols are as good as erased
        trend[0] = 0;
        for (size_t i = 1; i < offsets.size(); ++i) {
            const double expected = turn * frequency_step * step_symbols() * trend[i];
            const double change =
                expected + std::remainder(offsets[i] - offsets[i - 1] - expected, turn);
            offsets[i] = offsets[i - 1] + change;
            // Where the paths disagree, their mean frequency would leave the mean phase behind.
            trend[i] = trend[i - 1] + (variances[i] > most_variance ? change : expected);
        }
        for (size_t i = 0; i < intervals_in(d_evidence.cells.size() * cell); ++i) {
            const double place = (middle_of(i) - time_of(0)) / step_symbols();
            const double line = d_ramp.phase_at(middle_of(i));
            const double variance =
                variances[std::min<size_t>(std::lround(place), variances.size() - 1)];
            out.phases.push_back(line + interpolate(offsets, place));
            out.trend.push_back(line + interpolate(trend, place));
            out.variances.push_back(std::min(variance, most_variance));
            out.doubts.push_back(variance > most_variance ? INFINITY : variance);
        }
    }

    const phase_evidence& d_evidence;
    frequency_hypothesis d_ramp;
    int d_reach, d_levels, d_passes;
    size_t d_cells; //!< in a step
    double d_radians;
    float d_side;
    std::vector<symbol> d_next_offset, d_next_rotation; //!< from one frequency to the next
    plane d_line, d_before;
    std::vector<plane> d_waves; //!< for each order, the cosine at each level and then the sine
};

} // namespace

phase_trajectory trace_phase(const phase_evidence& evidence, const frequency_hypothesis& ramp,
                             double walk, bool agile)
{
    constexpr double most_walk = 4e-3; // the phase would not hold over a cell
    walk = std::min(walk, most_walk);
    return trellis(evidence, ramp, walk, agile ? farthest_frequency : 0).run(walk);
}

} // namespace gr::apskshape
