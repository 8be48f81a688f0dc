#include "coding/index_map.h"
#include "frame_block.h"
#include "shaped_mode.h"
#include <gnuradio/apskshape/coding_blocks.h>

// The interleavers, the separator and the combiner: each moves items between one whole vector
// and its parts.

namespace gr::apskshape
{
namespace
{

//! For each part, where its items stand in the whole.
using partition = std::vector<std::vector<uint32_t>>;

enum class direction : uint8_t { split, join };

template <class Interface, class Item>
typename Interface::sptr make_router(const char* name, const partition& parts, direction way,
                                     const stream_options& streams)
{
    const item_kind kind = sizeof(Item) == 1 ? item_kind::byte : item_kind::llr;
    std::vector<port> whole = { port_of(kind, 0) }, part_ports;
    std::vector<index_map> maps;
    for (const auto& part : parts) {
        whole[0].items += part.size();
        part_ports.push_back(port_of(kind, part.size()));
        maps.emplace_back(part);
    }
    const bool split = way == direction::split;
    return make_function_block<Interface>(
        name, { split ? whole : part_ports, split ? part_ports : whole, streams },
        [maps, split](frame& work) {
            for (size_t i = 0; i < maps.size(); ++i) {
                if (split)
                    maps[i].gather(work.in<Item>(), work.out<Item>(i));
                else
                    maps[i].scatter(work.in<Item>(i), work.out<Item>());
            }
        });
}

template <class Interface>
typename Interface::sptr make_router(const char* name, const partition& parts, direction way,
                                     bool soft, const stream_options& streams)
{
    return soft ? make_router<Interface, float>(name, parts, way, streams)
                : make_router<Interface, uint8_t>(name, parts, way, streams);
}

partition parts_of(const mode::sptr& mode, const std::string& vector, const char* block)
{
    shaping_of(mode, block);
    require(vector == "v" || vector == "z", "vector is '", vector,
            "'; use 'v' (d and s2) or 'z' (s1 and s2)");
    partition parts(2);
    if (vector == "v") {
        for (int i = 0; i < mode->n(); ++i)
            parts[i < mode->layout().shaping_inputs ? 0 : 1].push_back(i);
        return parts;
    }
    const constellation& points = mode->points();
    for (int i = 0; i < mode->symbols(); ++i) {
        for (const int position : points.shaped_positions())
            parts[0].push_back(i * points.bits_per_symbol() + position);
        for (const int position : points.unshaped_positions())
            parts[1].push_back(i * points.bits_per_symbol() + position);
    }
    return parts;
}

} // namespace

interleaver::sptr interleaver::make(const mode::sptr& mode, const std::string& which, bool inverse,
                                    bool soft, const stream_options& streams)
{
    checked_mode(mode);
    require(which == "outer" || which == "inner", "which is '", which,
            "'; use 'outer' (after the LDPC encoder) or 'inner' (after the shaping encoder)");
    require(mode->filler_bits() == 0, "this mode has filler bits, which the separate stages do not "
                                      "insert; use bicm_encoder and bicm_id_decoder");
    if (which == "inner")
        shaping_of(mode, "the inner interleaver");
    return make_router<interleaver>("interleaver",
                                    { which == "outer" ? mode->outer() : mode->inner() },
                                    inverse ? direction::join : direction::split, soft, streams);
}

bit_separator::sptr bit_separator::make(const mode::sptr& mode, const std::string& vector,
                                        bool soft, const stream_options& streams)
{
    return make_router<bit_separator>("bit_separator", parts_of(mode, vector, "bit_separator"),
                                      direction::split, soft, streams);
}

bit_combiner::sptr bit_combiner::make(const mode::sptr& mode, const std::string& vector, bool soft,
                                      const stream_options& streams)
{
    return make_router<bit_combiner>("bit_combiner", parts_of(mode, vector, "bit_combiner"),
                                     direction::join, soft, streams);
}

} // namespace gr::apskshape
