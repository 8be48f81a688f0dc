#include "require.h"
#include <gnuradio/apskshape/constellation.h>
#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace gr::apskshape
{
namespace
{

struct polar_point {
    int ring;
    double degrees;
};

// ETSI EN 302 307-1, figures 11 and 12, indexed by the standard's label.
constexpr std::array<polar_point, 16> dvbs2_16apsk = { { { 1, 45 },
                                                         { 1, 315 },
                                                         { 1, 135 },
                                                         { 1, 225 },
                                                         { 1, 15 },
                                                         { 1, 345 },
                                                         { 1, 165 },
                                                         { 1, 195 },
                                                         { 1, 75 },
                                                         { 1, 285 },
                                                         { 1, 105 },
                                                         { 1, 255 },
                                                         { 0, 45 },
                                                         { 0, 315 },
                                                         { 0, 135 },
                                                         { 0, 225 } } };
constexpr std::array<polar_point, 32> dvbs2_32apsk = {
    { { 1, 45 },    { 1, 75 },    { 1, 315 },  { 1, 285 }, { 1, 135 }, { 1, 105 },   { 1, 225 },
      { 1, 255 },   { 2, 22.5 },  { 2, 67.5 }, { 2, 315 }, { 2, 270 }, { 2, 135 },   { 2, 90 },
      { 2, 202.5 }, { 2, 247.5 }, { 1, 15 },   { 0, 45 },  { 1, 345 }, { 0, 315 },   { 1, 165 },
      { 0, 135 },   { 1, 195 },   { 0, 225 },  { 2, 0 },   { 2, 45 },  { 2, 337.5 }, { 2, 292.5 },
      { 2, 157.5 }, { 2, 112.5 }, { 2, 180 },  { 2, 225 } }
};

constexpr double max_ring_ratio = 100;

std::vector<int> shaped_positions_of(int order, int g)
{
    using choices = std::vector<std::vector<int>>;
    const choices positions =
        order == 16 ? choices{ {}, { 0 }, { 0, 1 } } : choices{ {}, { 1 }, { 1, 4 }, { 0, 1, 4 } };
    require(g >= 0 && g < static_cast<int>(positions.size()), "g is ", g, "; ", order,
            "-APSK takes 0 to ", positions.size() - 1, " shaped bits");
    return positions[g];
}

void check_gamma(int order, const std::vector<double>& gamma)
{
    require(gamma.size() == (order == 16 ? 1U : 2U), order, "-APSK needs ",
            order == 16 ? "one ring ratio, such as (2.57,)"
                        : "two ring ratios, such as (2.64, 4.64)",
            "; got ", gamma.size());
    double inner = 1;
    for (const double ratio : gamma) {
        require(ratio > inner && ratio <= max_ring_ratio, "ring ratio ", ratio,
                " is out of order; the ratios must rise from above 1 to at most ", max_ring_ratio);
        inner = ratio;
    }
}

std::vector<int> checked_labels(int order, std::vector<int> labels)
{
    std::vector<int> all(order);
    std::iota(all.begin(), all.end(), 0);
    if (labels.empty())
        for (const int label : all)
            labels.push_back(label ^ (order == 16 ? 0b1100 : 0b10001));
    require(std::is_permutation(all.begin(), all.end(), labels.begin(), labels.end()),
            "labels must hold each of 0 to ", order - 1, " once");
    return labels;
}

} // namespace

constellation::constellation(int order, std::vector<double> gamma, int g, double p0,
                             std::vector<int> labels)
    : d_gamma(std::move(gamma)), d_p0(g == 0 ? 0.5 : p0)
{
    require(order == 16 || order == 32, "order is ", order, "; use 16 or 32");
    require(p0 > 0 && p0 < 1, "p0 is ", p0, "; it is a probability above 0 and below 1");
    check_gamma(order, d_gamma);
    d_shaped = shaped_positions_of(order, g);
    d_labels = checked_labels(order, std::move(labels));
    d_points.resize(order);
    const int bits = bits_per_symbol();
    for (int position = 0; position < bits; ++position)
        if (std::count(d_shaped.begin(), d_shaped.end(), position) == 0)
            d_unshaped.push_back(position);

    std::vector<std::complex<double>> raw;
    double energy = 0;
    for (int label = 0; label < order; ++label) {
        const auto& [ring, degrees] =
            order == 16 ? dvbs2_16apsk[d_labels[label]] : dvbs2_32apsk[d_labels[label]];
        raw.push_back(std::polar(ring == 0 ? 1.0 : d_gamma[ring - 1], degrees * M_PI / 180));
        double probability = std::ldexp(1.0, g - bits);
        for (const int position : d_shaped)
            probability *= (label >> (bits - 1 - position)) & 1 ? 1 - p0 : p0;
        d_probabilities.push_back(probability);
        energy += probability * std::norm(raw.back());
    }
    for (int label = 0; label < order; ++label)
        d_points[label] = symbol(raw[label] / std::sqrt(energy));
}

void constellation::map(const uint8_t* bits, size_t count, symbol* out) const
{
    for (size_t i = 0; i < count; ++i) {
        unsigned label = 0;
        for (int bit = 0; bit < bits_per_symbol(); ++bit)
            label = label << 1 | (*bits++ & 1U);
        out[i] = d_points[label];
    }
}

float constellation::prior(int position) const
{
    const bool shaped = std::count(d_shaped.begin(), d_shaped.end(), position) != 0;
    return shaped ? static_cast<float>(std::log(d_p0 / (1 - d_p0))) : 0.0F;
}

} // namespace gr::apskshape
