#include "matching_stage.h"
#include "bits.h"
#include "require.h"
#include <algorithm>

namespace gr::apskshape
{
namespace
{

const distribution_matcher& matcher_of(const mode& mode)
{
    const auto& matcher = mode.matcher();
    if (!matcher)
        refuse(
            "this mode has no matcher; leave this stage out, or use a mode such as shaped3-r3.00");
    return *matcher;
}

std::vector<uint32_t> amplitude_places(const mode& mode)
{
    const std::vector<int>& positions = matcher_of(mode).positions();
    const size_t symbols = mode.symbols(), bits = mode.points().bits_per_symbol();
    std::vector<uint32_t> places(positions.size() * symbols);
    for (size_t plane = 0; plane < positions.size(); ++plane)
        for (size_t i = 0; i < symbols; ++i)
            places[mode.outer()[i * bits + positions[plane]]] = plane * symbols + i;
    return places;
}

} // namespace

matching_stage::matching_stage(const mode& mode)
    : d_matcher(matcher_of(mode)), d_bch(mode.ldpc().k() / 8, mode::matcher_bch_errors),
      d_plain_bits(mode.k() - d_matcher.bits()), d_places(amplitude_places(mode)),
      d_amplitudes(mode.symbols()), d_planes(d_amplitudes.size() * d_matcher.positions().size()),
      d_packed(d_bch.codeword_bytes())
{
}

void matching_stage::encode(const uint8_t* data, uint8_t* information)
{
    d_matcher.match(data, d_amplitudes.data());
    uint8_t* plane = d_planes.data();
    for (auto bit = static_cast<uint8_t>(1 << (d_matcher.positions().size() - 1)); bit > 0;
         bit /= 2)
        plane = std::transform(d_amplitudes.begin(), d_amplitudes.end(), plane,
                               [bit](uint8_t amplitude) { return (amplitude & bit) != 0; });
    d_places.gather(d_planes.data(), information);
    whiten(data + d_matcher.bits(), d_matcher.bits(), d_plain_bits, information + d_planes.size());

    const size_t bytes = d_bch.message_bytes();
    pack_bits(information, bytes, d_packed.data());
    d_bch.encode(d_packed.data());
    unpack_bits(&d_packed[bytes], d_packed.size() - bytes, information + 8 * bytes);
}

bool matching_stage::decode(const uint8_t* information, uint8_t* data)
{
    pack_bits(information, d_packed.size(), d_packed.data());
    const std::optional<int> errors = d_bch.decode(d_packed.data());
    if (errors > 0) {
        d_corrected.resize(8 * d_packed.size());
        unpack_bits(d_packed.data(), d_packed.size(), d_corrected.data());
        information = d_corrected.data();
    }

    d_places.scatter(information, d_planes.data());
    std::fill(d_amplitudes.begin(), d_amplitudes.end(), 0);
    for (size_t start = 0; start < d_planes.size(); start += d_amplitudes.size())
        std::transform(d_amplitudes.begin(), d_amplitudes.end(), &d_planes[start],
                       d_amplitudes.begin(),
                       [](uint8_t high, uint8_t bit) { return high + high + (bit & 1); });
    d_matcher.dematch(d_amplitudes.data(), data);
    whiten(information + d_planes.size(), d_matcher.bits(), d_plain_bits, data + d_matcher.bits());
    return errors.has_value();
}

} // namespace gr::apskshape
