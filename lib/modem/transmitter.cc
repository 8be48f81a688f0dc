#include "transmitter.h"

namespace gr::apskshape
{

transmitter::transmitter(const std::vector<mode_table::entry>& modes,
                         const transmitter_options& options)
    : d_framer(modes, options.framing), d_builder(options.lead_in, options.pilots),
      d_pulses(options.sps, options.framing.rolloff, options.amplitude, options.padding)
{
}

bool transmitter::next(input_state input, std::vector<symbol>& out)
{
    if (d_shaped == d_symbols.size()) {
        d_symbols.clear();
        d_shaped = 0;
        if (const auto frame = d_framer.next(input))
            d_builder.build(frame->mode, frame->bytes, d_symbols);
    }
    if (!d_symbols.empty()) {
        d_finished = false;
        d_shaped += d_pulses.shape(&d_symbols[d_shaped], d_symbols.size() - d_shaped, out);
        return true;
    }
    if (input != input_state::ended || d_finished)
        return false;
    d_builder.restart();
    d_finished = d_pulses.finish(out);
    return true;
}

} // namespace gr::apskshape
