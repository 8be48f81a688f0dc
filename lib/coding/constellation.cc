#include "dvbs2_geometry.h"
#include "require.h"
#include <gnuradio/apskshape/constellation.h>
#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::apskshape
{
namespace
{

using point_list = std::vector<std::complex<double>>;

double peak_radius(const point_list& points)
{
    double peak = 0;
    for (const auto x : points)
        peak = std::max(peak, std::abs(x));
    return peak;
}

bool holds(const point_list& points, std::complex<double> x, double peak)
{
    // A share of the peak radius, which admits coordinates that were typed to three decimals.
    constexpr double near = 2e-3;
    return std::any_of(points.begin(), points.end(),
                       [&](auto y) { return std::norm(y - x) <= std::norm(near * peak); });
}

int symmetry_of(const point_list& points)
{
    const double peak = peak_radius(points);
    const auto turns = [&](auto x) { return holds(points, { -x.imag(), x.real() }, peak); };
    return std::all_of(points.begin(), points.end(), turns) ? 4 : 2;
}

void check_points(const point_list& points)
{
    const size_t order = points.size();
    require(order >= 4 && order <= constellation::max_order && (order & (order - 1)) == 0,
            "there are ", order, " points; give 4, 8, 16, 32, 64, 128 or 256");
    constexpr double largest = 1e6;
    for (size_t label = 0; label < order; ++label)
        require(std::abs(points[label]) <= largest, "point ", label, " is ", points[label],
                "; give finite coordinates, within ", largest, " of the origin");
    const double peak = peak_radius(points);
    require(peak >= 1 / largest, "every point is at the origin, or nearly; scale them to about 1");

    constexpr double same = 1e-6; // of the peak radius
    for (size_t label = 0; label < order; ++label) {
        const auto x = points[label];
        for (size_t other = 0; other < label; ++other)
            require(std::norm(x - points[other]) > std::norm(same * peak), "labels ", other,
                    " and ", label, " have the same point; give each label its own");
        require(
            holds(points, -x, peak), "a half turn takes point ", label, " to ", -x,
            ", where there is none; the receiver needs a set that a half turn leaves unchanged");
    }
}

std::optional<ring_split> split_into(const point_list& points, size_t phases)
{
    const double peak = peak_radius(points);
    ring_split split;
    for (size_t first = 0; first < points.size(); first += phases)
        split.radii.push_back(std::abs(points[first]));
    const auto outermost = std::max_element(split.radii.begin(), split.radii.end());
    for (size_t phase = 0; phase < phases; ++phase) {
        const auto x = points[(outermost - split.radii.begin()) * phases + phase];
        split.directions.push_back(std::polar(1.0, std::arg(x)));
    }
    // Coordinates of six decimals pass, and the demapper's error stays far below its rounding.
    constexpr double tolerance = 2e-6;
    for (size_t label = 0; label < points.size(); ++label)
        if (std::abs(points[label] - split.radii[label / phases] *
                                         split.directions[label % phases]) > tolerance * peak)
            return std::nullopt;
    return split;
}

std::optional<ring_split> find_split(const point_list& points)
{
    for (size_t phases = 4; phases < points.size(); phases *= 2)
        if (auto split = split_into(points, phases))
            return split;
    return std::nullopt;
}

std::optional<axis_split> find_axes(const std::vector<symbol>& points,
                                    const std::vector<double>& probabilities)
{
    const int bits = __builtin_ctzl(points.size());
    if (bits % 2 != 0 || bits < 4)
        return std::nullopt;
    const auto on_i = [](size_t label) { // every second bit
        return (label >> 4 & 8) | (label >> 3 & 4) | (label >> 2 & 2) | (label >> 1 & 1);
    };
    axis_split axes = { std::vector<symbol>(size_t{ 1 } << bits / 2), {} };
    std::vector<double> shares(axes.levels.size());
    for (size_t label = 0; label < points.size(); ++label) {
        axes.levels[on_i(label)] = points[label].real();
        shares[on_i(label)] += probabilities[label] / 2;
        shares[on_i(2 * label)] += probabilities[label] / 2;
    }
    // In nats. A matcher's rounding stays under it, and it costs under 0.005 dB.
    constexpr double most_dependence = 1e-3;
    double dependence = 0;
    for (size_t label = 0; label < points.size(); ++label) {
        const size_t i = on_i(label), q = on_i(2 * label);
        if (std::abs(points[label] - symbol(axes.levels[i].real(), axes.levels[q].real())) > 1e-5F)
            return std::nullopt;
        dependence += probabilities[label] * std::log(probabilities[label] / shares[i] / shares[q]);
    }
    for (const double share : shares)
        axes.log_priors.push_back(static_cast<float>(std::log(share)));
    return dependence < most_dependence ? std::optional(axes) : std::nullopt;
}

} // namespace

constellation::constellation(const point_list& points, std::vector<int> shaped_positions, double p0)
    : d_shaped(std::move(shaped_positions))
{
    check_points(points);
    d_symmetry = symmetry_of(points);
    place(points, p0);
    d_split = find_split({ d_points.begin(), d_points.end() });
}

constellation::constellation(int order, std::vector<double> gamma, int g, double p0,
                             std::vector<int> labels)
    : d_gamma(std::move(gamma))
{
    const point_list standard = dvbs2_points(order, d_gamma);
    d_shaped = paper_shaped_positions(order, g);
    d_labels = labels.empty() ? paper_labels(order) : std::move(labels);
    std::vector<int> all(order);
    std::iota(all.begin(), all.end(), 0);
    require(std::is_permutation(all.begin(), all.end(), d_labels.begin(), d_labels.end()),
            "labels must hold each of 0 to ", order - 1, " once");
    point_list points;
    for (const int label : d_labels)
        points.push_back(standard[label]);
    place(points, p0);
}

constellation constellation::unchecked(const point_list& points)
{
    constellation any;
    any.place(points, 0.5);
    return any;
}

//! Sets all that follows from the points and from d_shaped.
void constellation::place(const point_list& points, double p0)
{
    require(p0 > 0 && p0 < 1, "p0 is ", p0, "; it is a probability above 0 and below 1");
    const int bits = __builtin_ctzl(points.size());
    int previous = -1;
    for (const int position : d_shaped) {
        require(position > previous && position < bits, "shaped position ", position,
                " is out of order; with ", points.size(), " points they must rise within 0 to ",
                bits - 1);
        previous = position;
    }
    for (int position = 0; position < bits; ++position)
        if (std::count(d_shaped.begin(), d_shaped.end(), position) == 0)
            d_unshaped.push_back(position);
    d_p0 = d_shaped.empty() ? 0.5 : p0;

    for (size_t label = 0; label < points.size(); ++label) {
        double probability = std::ldexp(1.0, g() - bits);
        for (const int position : d_shaped)
            probability *= (label >> (bits - 1 - position)) & 1 ? 1 - p0 : p0;
        d_probabilities.push_back(probability);
    }
    scale(points);
}

void constellation::scale(const point_list& points)
{
    double energy = 0;
    for (size_t label = 0; label < points.size(); ++label)
        energy += d_probabilities[label] * std::norm(points[label]);
    d_points.clear();
    for (const auto x : points)
        d_points.emplace_back(x / std::sqrt(energy));
}

constellation constellation::weighted(std::vector<double> probabilities) const
{
    require(g() == 0, "points with shaped positions take their probabilities from p0; give none");
    const double sum = std::accumulate(probabilities.begin(), probabilities.end(), 0.0);
    require(probabilities.size() == d_points.size() && std::abs(sum - 1) < 1e-3 &&
                *std::min_element(probabilities.begin(), probabilities.end()) >= 1e-30,
            "give ", order(), " probabilities that are all above 0 and add up to 1");
    constellation result(point_list(d_points.begin(), d_points.end()));
    result.d_probabilities = std::move(probabilities);
    for (double& probability : result.d_probabilities)
        result.d_log_priors.push_back(static_cast<float>(std::log(probability /= sum)));
    result.scale({ d_points.begin(), d_points.end() });
    result.d_split = find_split({ result.d_points.begin(), result.d_points.end() });
    result.d_axes = find_axes(result.d_points, result.d_probabilities);
    return result;
}

void constellation::map(const uint8_t* bits, size_t count, symbol* out) const
{
    map_labels(d_points, bits, count, out);
}

void map_labels(const std::vector<symbol>& points, const uint8_t* bits, size_t count, symbol* out)
{
    const int width = __builtin_ctzl(points.size());
    for (size_t i = 0; i < count; ++i) {
        unsigned label = 0;
        for (int bit = 0; bit < width; ++bit)
            label = label << 1 | (*bits++ & 1U);
        out[i] = points[label];
    }
}

float constellation::prior(int position) const
{
    const bool shaped = std::count(d_shaped.begin(), d_shaped.end(), position) != 0;
    return shaped ? static_cast<float>(std::log(d_p0 / (1 - d_p0))) : 0.0F;
}

} // namespace gr::apskshape
