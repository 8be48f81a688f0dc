#include "wiring.h"

namespace gr::apskshape
{
namespace
{

//! Where the index-th bit of s1 or s2, which fill the given label positions, stands in z's planes.
uint32_t label_bit(const plane_shape& labels, const std::vector<int>& positions, size_t index)
{
    return positions[index % positions.size()] * labels.stride + index / positions.size();
}

//! The same for s2, which passes over the filler bits.
uint32_t unshaped_bit(const mode& mode, const plane_shape& labels, size_t index)
{
    const std::vector<int>& positions = mode.points().unshaped_positions();
    const size_t in_whole_labels = (labels.items - mode.filler_bits()) * positions.size();
    if (index > in_whole_labels)
        index += (index - in_whole_labels) / (positions.size() - 1);
    return label_bit(labels, positions, index);
}

std::vector<uint32_t> place_code_bits(const mode& mode, const plane_shape& labels,
                                      const plane_shape& messages)
{
    const auto grouped = mode.ldpc().grouped_positions();
    const size_t shaping_inputs = mode.layout().shaping_inputs;
    std::vector<uint32_t> places(mode.n());
    for (size_t v = 0; v < places.size(); ++v)
        places[grouped[mode.outer()[v]]] = v < shaping_inputs
                                               ? labels.size() + messages.position(v)
                                               : unshaped_bit(mode, labels, v - shaping_inputs);
    return places;
}

} // namespace

wiring::wiring(const mode& mode)
    : labels(mode.symbols(), mode.points().bits_per_symbol()),
      messages(mode.layout().shaping_blocks, mode.shaping() ? mode.shaping()->k() : 0),
      codewords(mode.layout().shaping_blocks, mode.shaping() ? mode.shaping()->n() : 0),
      code_bits(place_code_bits(mode, labels, messages))
{
    std::vector places(codewords.planes, std::vector<uint32_t>(codewords.items));
    for (size_t s1 = 0; s1 < mode.inner().size(); ++s1) {
        const size_t c = mode.inner()[s1];
        places[c % codewords.planes][c / codewords.planes] =
            label_bit(labels, mode.points().shaped_positions(), s1);
    }
    for (auto& plane : places)
        shaped_bits.emplace_back(std::move(plane));
}

} // namespace gr::apskshape
