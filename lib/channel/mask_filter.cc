#include "mask_filter.h"
#include "coding/require.h"
#include "stage.h"
#include <algorithm>

namespace gr::apskshape::air
{
namespace
{

void check(const phase_noise_mask& mask)
{
    within("the phase mask's baud", mask.baud, 1, 1e10);
    require(!mask.points.empty(), "the phase mask has no points; give pairs of Hz and dBc/Hz");
    check_count("points in the phase mask", mask.points.size());
    double last_hz = 0;
    for (const auto& [hz, level_db] : mask.points) {
        within("a phase mask's dBc/Hz", level_db, -200, 0);
        require(within("a phase mask's Hz", hz, 1, 1e10) > last_hz, "the phase mask has ", hz,
                " Hz after ", last_hz, " Hz; list its points by rising frequency");
        last_hz = hz;
    }
}

//! Straight lines over the logarithm of frequency, and flat beyond the ends.
double mask_db(const phase_noise_mask& mask, double hz)
{
    const auto above = std::find_if(mask.points.begin(), mask.points.end(),
                                    [&](const auto& point) { return point.first > hz; });
    if (above == mask.points.begin())
        return above->second;
    const auto below = above - 1;
    if (above == mask.points.end())
        return below->second;
    const double share = std::log(hz / below->first) / std::log(above->first / below->first);
    return below->second + share * (above->second - below->second);
}

} // namespace

mask_filter::shelf::shelf(double centre, double gain_db)
    : d_pole(centre * std::pow(10, gain_db / 80)), d_pole_over_zero(std::pow(10, gain_db / 40)),
      d_feedback(1 / (1 + d_pole * (d_pole + M_SQRT2)))
{
}

double mask_filter::shelf::gain_db(double frequency) const
{
    const double x = frequency / d_pole;
    return 10 * std::log10((1 + std::pow(x * d_pole_over_zero, 4)) / (1 + std::pow(x, 4)));
}

// A state-variable filter with trapezoidal integrators (Zavalishin, The Art of VA Filter Design,
// chapter 4). A direct-form biquad would lose a pole at 1e-7 of the sample rate to rounding.
double mask_filter::shelf::next(double input)
{
    // The output is low + sqrt(2) r band + r^2 high, for r = pole / zero. It is written out in
    // terms of `high`, so that the next shelf need not wait for the integrators.
    const double r = d_pole_over_zero, band_share = d_pole + M_SQRT2 * r;
    const double high = (input - ((M_SQRT2 + d_pole) * d_band + d_low)) * d_feedback;
    const double output = (d_low + band_share * d_band) + (band_share * d_pole + r * r) * high;
    const double band = d_band + d_pole * high;
    d_band = band + d_pole * high;
    d_low += 2 * d_pole * band;
    return output;
}

mask_filter::mask_filter(const phase_noise_mask& mask, double sps)
{
    check(mask);
    const double sample_rate = mask.baud * sps, spacing = std::cbrt(10);
    const auto warped = [&](double hz) {
        return std::tan(M_PI * std::min(hz / sample_rate, 0.48));
    };
    const double first = warped(mask.points.front().first) / (spacing * spacing);
    const double last = warped(mask.points.back().first * spacing * spacing);

    // A phase with the two-sided spectrum L(f) has sidebands of L(f), and white noise of variance 1
    // has the spectrum 1 / sample_rate.
    std::vector<double> knots, targets_db;
    for (int i = 0; knots.empty() || knots.back() < last; ++i) {
        knots.push_back(first * std::pow(spacing, i));
        targets_db.push_back(mask_db(mask, std::atan(knots.back()) / M_PI * sample_rate) +
                             10 * std::log10(sample_rate));
    }

    // Neighbouring shelves overlap, which rounds the mask's corners. Asking each knot for more by
    // what it missed sharpens them again.
    std::vector<double> asked_db = targets_db;
    for (int round = 0; round < 8; ++round) {
        design(knots, asked_db);
        for (size_t i = 0; i < knots.size(); ++i)
            asked_db[i] += std::clamp(targets_db[i] - level_db(knots[i]), -3.0, 3.0);
    }
}

void mask_filter::design(const std::vector<double>& knots, const std::vector<double>& levels_db)
{
    d_gain = amplitude_ratio(levels_db.front());
    d_shelves.clear();
    for (size_t i = 1; i < knots.size(); ++i)
        d_shelves.emplace_back(std::sqrt(knots[i - 1] * knots[i]), levels_db[i] - levels_db[i - 1]);
}

double mask_filter::level_db(double frequency) const
{
    double sum = 20 * std::log10(d_gain);
    for (const shelf& section : d_shelves)
        sum += section.gain_db(frequency);
    return sum;
}

double mask_filter::next(double white)
{
    double value = d_gain * white;
    for (shelf& section : d_shelves)
        value = section.next(value);
    return value;
}

} // namespace gr::apskshape::air
