#include "dvbs2_geometry.h"
#include "require.h"
#include <array>
#include <cmath>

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

} // namespace

std::vector<std::complex<double>> dvbs2_points(int order, const std::vector<double>& gamma)
{
    require(order == 16 || order == 32, "order is ", order,
            "; use 16 or 32 with DVB-S2's rings, or else give the phases on a ring, or the points");
    check_gamma(order, gamma);
    std::vector<std::complex<double>> points;
    for (int label = 0; label < order; ++label) {
        const auto& [ring, degrees] = order == 16 ? dvbs2_16apsk[label] : dvbs2_32apsk[label];
        points.push_back(std::polar(ring == 0 ? 1.0 : gamma[ring - 1], degrees * M_PI / 180));
    }
    return points;
}

std::vector<int> paper_labels(int order)
{
    std::vector<int> labels(order);
    for (int label = 0; label < order; ++label)
        labels[label] = label ^ (order == 16 ? 0b1100 : 0b10001);
    return labels;
}

std::vector<int> paper_shaped_positions(int order, int g)
{
    using choices = std::vector<std::vector<int>>;
    const choices positions =
        order == 16 ? choices{ {}, { 0 }, { 0, 1 } } : choices{ {}, { 1 }, { 1, 4 }, { 0, 1, 4 } };
    require(g >= 0 && g < static_cast<int>(positions.size()), "g is ", g, "; ", order,
            "-APSK takes 0 to ", positions.size() - 1, " shaped bits");
    return positions[g];
}

} // namespace gr::apskshape
