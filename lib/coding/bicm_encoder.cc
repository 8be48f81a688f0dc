#include "bicm_encoder.h"
#include "checks.h"
#include <algorithm>

namespace gr::apskshape
{
namespace
{

//! Joins each item's bits into a word, first plane most significant.
template <class Word>
void join_planes(const uint8_t* __restrict bits, plane_shape shape, Word* __restrict words)
{
    std::fill_n(words, shape.stride, 0);
    for (size_t plane = 0; plane < shape.planes; ++plane, bits += shape.stride)
        for (size_t i = 0; i < shape.stride; ++i)
            words[i] = static_cast<Word>(words[i] + words[i] + bits[i]);
}

void extract_bit(const uint32_t* __restrict words, size_t count, size_t bit,
                 uint8_t* __restrict out)
{
    for (size_t i = 0; i < count; ++i)
        out[i] = (words[i] >> bit) & 1;
}

} // namespace

bicm_encoder::bicm_encoder(const mode::sptr& mode)
    : d_mode(checked_mode(mode)), d_wiring(*mode), d_codeword(mode->n()),
      d_planes(d_wiring.buffer_size()), d_shaped_plane(d_wiring.codewords.stride),
      d_labels(d_wiring.labels.stride), d_words(d_wiring.messages.stride)
{
    if (mode->matcher()) {
        d_matching.emplace(*mode);
        d_information.resize(mode->ldpc().k());
    }
}

void bicm_encoder::shape(const shaping_code& code)
{
    join_planes(&d_planes[d_wiring.labels.size()], d_wiring.messages, d_words.data());
    const uint32_t* const codewords = code.codewords().data();
    for (uint32_t& word : d_words)
        word = codewords[word];
    size_t bit = code.n();
    for (const index_map& plane : d_wiring.shaped_bits) {
        extract_bit(d_words.data(), d_words.size(), --bit, d_shaped_plane.data());
        plane.scatter(d_shaped_plane.data(), d_planes.data());
    }
}

void bicm_encoder::encode(const uint8_t* bits, symbol* out)
{
    if (d_matching) {
        d_matching->encode(bits, d_information.data());
        bits = d_information.data();
    }
    d_mode->ldpc().encode_grouped(bits, d_codeword.data());
    d_wiring.code_bits.scatter(d_codeword.data(), d_planes.data());
    if (const auto& code = d_mode->shaping())
        shape(*code);
    join_planes(d_planes.data(), d_wiring.labels, d_labels.data());
    const symbol* const points = d_mode->points().points().data();
    std::transform(d_labels.data(), d_labels.data() + d_mode->symbols(), out,
                   [points](uint8_t label) { return points[label]; });
}

} // namespace gr::apskshape
