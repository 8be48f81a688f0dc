#include "carrier_hints.h"
#include "framing/physical_layer.h"
#include <algorithm>

namespace gr::apskshape
{
namespace
{

bool agree(const frame_header& a, const frame_header& b)
{
    return a.carrier.inverted == b.carrier.inverted &&
           std::abs(a.carrier.cycles_per_symbol - b.carrier.cycles_per_symbol) <
               5 * header_frequency_error(a.n0 + b.n0, 1e-5);
}

std::optional<carrier_turn> turn_between(const frame_header& first, const frame_header& second,
                                         bool closes)
{
    if (!first.phase || !second.phase)
        return std::nullopt;
    const double tuned = (closes ? first : second).carrier.cycles_per_symbol;
    const double symbols = second.phase->time - first.phase->time;
    const double cycles = second.phase->cycles - first.phase->cycles - tuned * symbols;
    if (!(symbols > 0) || !std::isfinite(cycles))
        return std::nullopt;
    return carrier_turn{ symbols, std::remainder(cycles, 1.0), closes };
}

} // namespace

double carrier_hints::support(double frequency, double error, double near) const
{
    constexpr double for_recalled = 6, against_moved = 5;
    const double alone = -std::pow(frequency / error, 2) / 2;
    const double together = -headers * std::pow((frequency - mean) / error, 2) / 2;
    const bool recalled = cycles_per_symbol && std::abs(frequency - *cycles_per_symbol) < near;
    return std::max(together, alone - against_moved) + (recalled ? for_recalled : 0);
}

// The Cramer-Rao bound (Rife and Boorstyn, 1974), what the walk adds, and a fifth more.
double header_frequency_error(double n0, double walk)
{
    constexpr double count = physical::header_symbols;
    return 1.2 * std::sqrt(6 * n0 / std::pow(count, 3) + 1.2 * walk / count) / (2 * M_PI);
}

void header_log::add(const frame_header& header)
{
    constexpr size_t most_headers = 16;
    if (!d_headers.empty() && !agree(d_headers.back(), header))
        d_headers.clear();
    if (d_headers.size() == most_headers)
        d_headers.pop_front();
    d_headers.push_back(header);
}

carrier_hints header_log::hints(const std::optional<frame_header>& next) const
{
    const frame_header& own = d_headers.back();
    carrier_hints found;
    found.headers = 0;
    const auto count = [&](const frame_header& header) {
        const double offset = header.carrier.cycles_per_symbol - own.carrier.cycles_per_symbol;
        found.mean += (offset - found.mean) / ++found.headers;
    };
    for (const frame_header& header : d_headers)
        count(header);
    if (next && agree(own, *next)) {
        count(*next);
        found.turn = turn_between(own, *next, true);
    } else if (d_headers.size() > 1) {
        found.turn = turn_between(d_headers[d_headers.size() - 2], own, false);
    }
    return found;
}

} // namespace gr::apskshape
