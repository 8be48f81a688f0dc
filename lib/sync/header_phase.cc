#include "header_phase.h"
#include "framing/physical_layer.h"
#include "known_symbols.h"

namespace gr::apskshape
{

header_phase measure_phase(front_end& input, const frame_header& header)
{
    const std::vector<symbol> known = physical::header(header.id, header.pilots);
    std::vector<symbol> y(known.size());
    input.tune(header.time - header_lead, header.time + header_reach, header.carrier);
    input.read(header.time, 1, y.size(), y.data());
    const double middle = header.time + static_cast<double>(y.size() - 1) / 2;
    const double tuned = std::arg(fit_known(y.data(), known.data(), y.size()).gain) / (2 * M_PI);
    return { middle, tuned + input.cycles_removed(middle) };
}

} // namespace gr::apskshape
