#include "transmitter.h"

namespace gr::apskshape
{

transmitter::transmitter(const std::vector<mode_table::entry>& modes,
                         const transmitter_options& options)
    : d_framer(modes, options.framing), d_builder(options.lead_in, options.pilots),
      d_pulses(options.sps, options.framing.rolloff, options.amplitude, options.padding),
      d_bursts(options.bursts)
{
}

bool transmitter::next(input_state input, std::vector<symbol>& out)
{
    constexpr size_t zeros_a_call = 1 << 13;
    const bool held = d_held;
    if (held && d_finished) {
        out.resize(out.size() + zeros_a_call);
        return true;
    }
    const bool falls_silent =
        held || (d_bursts && input == input_state::paused && !d_framer.options().fill);
    if (d_shaped == d_symbols.size() && !d_finishing) {
        d_symbols.clear();
        d_shaped = 0;
        // The end of a burst pushes the last frame through the filters, so no dummy frame need.
        const auto frame = held ? std::nullopt : d_framer.next(input);
        if (frame && !(falls_silent && frame_builder::is_empty(frame->bytes)))
            d_builder.build(frame->mode, frame->bytes, d_symbols);
    }
    if (!d_symbols.empty()) {
        d_finished = false;
        d_shaped += d_pulses.shape(&d_symbols[d_shaped], d_symbols.size() - d_shaped, out);
        return true;
    }
    if (d_finished || !(input == input_state::ended || falls_silent || d_finishing))
        return false;
    d_builder.restart();
    d_finished = d_pulses.finish(out);
    d_finishing = !d_finished;
    return true;
}

} // namespace gr::apskshape
