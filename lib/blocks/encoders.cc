#include "coding/bicm_encoder.h"
#include "coding/checks.h"
#include "data_format.h"
#include "frame_block.h"
#include "point_list.h"
#include "shaped_mode.h"

namespace gr::apskshape
{
namespace
{

shaping_encoder::sptr make_shaping_encoder(const shaping_code& code, size_t words, unit_kind unit,
                                           const stream_options& streams)
{
    return make_function_block<shaping_encoder>(
        "shaping_encoder",
        { { port_of(item_kind::bit, words * code.k()) },
          { port_of(item_kind::bit, words * code.n()) },
          streams,
          unit },
        [code, words](frame& work) {
            code.encode(work.in<uint8_t>(), work.units * words, work.out<uint8_t>());
        });
}

apsk_mapper::sptr make_mapper(const std::vector<symbol>& points, size_t symbols, unit_kind unit,
                              const stream_options& streams)
{
    const size_t bits = label_bits(points);
    return make_function_block<apsk_mapper>(
        "apsk_mapper",
        { { port_of(item_kind::bit, symbols * bits) },
          { port_of(item_kind::symbol, symbols) },
          streams,
          unit },
        [points, symbols](frame& work) {
            map_labels(points, work.in<uint8_t>(), work.units * symbols, work.out<symbol>());
        });
}

} // namespace

frame_encoder::sptr frame_encoder::make(const mode::sptr& mode, const stream_options& streams,
                                        const data_options& data)
{
    auto encoder = std::make_shared<bicm_encoder>(mode);
    const data_format format(mode->k(), data);
    return make_function_block<frame_encoder>(
        "frame_encoder",
        { { format.data_port() }, { port_of(item_kind::symbol, mode->symbols()) }, streams },
        [encoder, format](frame& work) {
            encoder->encode(format.to_bits(work.in<uint8_t>()).data(), work.out<symbol>());
        });
}

matcher::sptr matcher::make(const mode::sptr& mode, const stream_options& streams)
{
    auto stage = std::make_shared<matching_stage>(*checked_mode(mode));
    return make_function_block<matcher>(
        "matcher",
        { { port_of(item_kind::bit, mode->k()) },
          { port_of(item_kind::bit, mode->ldpc().k()) },
          streams },
        [stage](frame& work) { stage->encode(work.in<uint8_t>(), work.out<uint8_t>()); });
}

ldpc_encoder::sptr ldpc_encoder::make(const mode::sptr& mode, const stream_options& streams)
{
    return make(checked_mode(mode)->ldpc(), streams);
}

ldpc_encoder::sptr ldpc_encoder::make(const ldpc_code& code, const stream_options& streams)
{
    return make_function_block<ldpc_encoder>(
        "ldpc_encoder",
        { { port_of(item_kind::bit, code.k()) }, { port_of(item_kind::bit, code.n()) }, streams },
        [code](frame& work) { code.encode(work.in<uint8_t>(), work.out<uint8_t>()); });
}

shaping_encoder::sptr shaping_encoder::make(const mode::sptr& mode, const stream_options& streams)
{
    const shaping_code& code = shaping_of(mode, "shaping_encoder");
    return make_shaping_encoder(code, mode->layout().shaping_blocks, unit_kind::frame, streams);
}

shaping_encoder::sptr shaping_encoder::make(const shaping_code& code, const stream_options& streams)
{
    return make_shaping_encoder(code, 1, unit_kind::word, streams);
}

apsk_mapper::sptr apsk_mapper::make(const mode::sptr& mode, const stream_options& streams)
{
    checked_mode(mode);
    return make_mapper(mode->points().points(), mode->symbols(), unit_kind::frame, streams);
}

apsk_mapper::sptr apsk_mapper::make(const std::vector<symbol>& points,
                                    const stream_options& streams)
{
    return make_mapper(points, 1, unit_kind::word, streams);
}

} // namespace gr::apskshape
