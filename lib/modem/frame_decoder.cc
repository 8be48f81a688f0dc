#include "frame_decoder.h"

namespace gr::apskshape
{

frame_decoder::decoders::decoders(const air_mode& mode)
    : inner(bicm_id_loop::make(*mode.coding(), {})), outer(mode), bits(mode.coding()->k())
{
}

decoded_frame frame_decoder::decode(const data_symbols& frame, int max_iterations)
{
    decoders& chain = d_decoders.try_emplace(frame.mode->identity(), *frame.mode).first->second;
    const frame_report report = chain.inner->decode(frame.items.data(), frame.n0, max_iterations,
                                                    chain.bits.data(), nullptr, frame.erased);
    return { chain.outer.decode(chain.bits.data()), report.iterations };
}

} // namespace gr::apskshape
