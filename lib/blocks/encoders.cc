#include "coding/checks.h"
#include "coding/bicm_encoder.h"
#include "frame_block.h"
#include "shaped_mode.h"
#include <gnuradio/apskshape/coding_blocks.h>

namespace gr::apskshape
{

frame_encoder::sptr frame_encoder::make(const mode::sptr& mode)
{
    auto encoder = std::make_shared<bicm_encoder>(mode);
    return make_function_block<frame_encoder>(
        "frame_encoder", { port_of<uint8_t>(mode->k()) }, { port_of<symbol>(mode->symbols()) },
        [encoder](frame& work) { encoder->encode(work.in<uint8_t>(), work.out<symbol>()); });
}

ldpc_encoder::sptr ldpc_encoder::make(const mode::sptr& mode)
{
    checked_mode(mode);
    return make_function_block<ldpc_encoder>(
        "ldpc_encoder", { port_of<uint8_t>(mode->k()) }, { port_of<uint8_t>(mode->n()) },
        [mode](frame& work) { mode->ldpc().encode(work.in<uint8_t>(), work.out<uint8_t>()); });
}

shaping_encoder::sptr shaping_encoder::make(const mode::sptr& mode)
{
    const shaping_code code = shaping_of(mode, "shaping_encoder");
    const frame_layout layout = mode->layout();
    return make_function_block<shaping_encoder>(
        "shaping_encoder", { port_of<uint8_t>(layout.shaping_inputs) },
        { port_of<uint8_t>(layout.shaping_outputs) }, [code, layout](frame& work) {
            code.encode(work.in<uint8_t>(), layout.shaping_blocks, work.out<uint8_t>());
        });
}

apsk_mapper::sptr apsk_mapper::make(const mode::sptr& mode)
{
    const size_t symbols = checked_mode(mode)->symbols();
    return make_function_block<apsk_mapper>(
        "apsk_mapper", { port_of<uint8_t>(symbols * mode->points().bits_per_symbol()) },
        { port_of<symbol>(symbols) }, [mode, symbols](frame& work) {
            mode->points().map(work.in<uint8_t>(), symbols, work.out<symbol>());
        });
}

} // namespace gr::apskshape
