#include "require.h"
#include <gnuradio/apskshape/bch_code.h>
#include <gnuradio/apskshape/mode.h>
#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::apskshape
{
namespace
{

//! The smallest frame: whole symbols that hold whole shaping blocks.
struct frame_unit {
    int symbols, blocks, code_bits;
};

frame_unit unit_of(const constellation& points, int ns, int ks)
{
    const int g = points.g();
    const int symbols = ns / std::gcd(ns, g);
    const int blocks = symbols * g / ns;
    return { symbols, blocks, symbols * (points.bits_per_symbol() - g) + blocks * ks };
}

std::string nearest_shaping_codes(int length, const constellation& points, const shaping_code& code)
{
    std::vector<std::tuple<double, int, int>> fitting;
    const double rate = static_cast<double>(code.k()) / code.n();
    for (int ns = 2; ns <= shaping_code::max_n; ++ns)
        for (int ks = 1; ks < ns && ks <= shaping_code::max_k; ++ks)
            if (length % unit_of(points, ns, ks).code_bits == 0)
                fitting.emplace_back(std::abs(static_cast<double>(ks) / ns - rate), ns, ks);
    std::sort(fitting.begin(), fitting.end());
    fitting.resize(std::min<size_t>(fitting.size(), 3));
    std::ostringstream text;
    for (const auto& [distance, ns, ks] : fitting)
        text << '(' << ns << ',' << ks << "), ";
    return fitting.empty() ? "" : "shaping codes " + text.str() + "or ";
}

[[noreturn]] void refuse_length(int length, const constellation& points,
                                const std::optional<shaping_code>& shaping, int unit_bits)
{
    constexpr int group = ldpc_code::fast_group_size;
    const int step = length % group == 0 ? std::lcm(unit_bits, group) : unit_bits;
    const int below = length / step * step;
    const std::string lengths =
        (below > 0 ? std::to_string(below) + ", " : "") + std::to_string(below + step);
    if (!shaping)
        refuse("LDPC length ", length, " does not fill whole ", points.order(),
               "-APSK symbols; nearest that fit: LDPC lengths ", lengths);
    refuse("LDPC length ", length, " does not fit shaping code (", shaping->n(), ",", shaping->k(),
           ") at g=", points.g(),
           "; nearest that fit: ", nearest_shaping_codes(length, points, *shaping), "LDPC lengths ",
           lengths);
}

void check_permutation(const char* name, const std::vector<uint32_t>& indices, size_t length)
{
    require(indices.size() == length, "the ", name, " interleaver has ", indices.size(),
            " entries; this mode needs ", length);
    std::vector<bool> seen(length);
    for (const uint32_t index : indices) {
        require(index < length && !seen[index], "the ", name,
                " interleaver has a stray or repeated ", index, "; it must hold each of 0 to ",
                length - 1, " once");
        seen[index] = true;
    }
}

int checked_filler(int bits, const constellation& points)
{
    require(bits >= 0 && bits < points.bits_per_symbol(), "filler_bits is ", bits, "; use 0 to ",
            points.bits_per_symbol() - 1);
    require(bits == 0 || points.g() == 0, "a shaped mode can have no filler bits; set them to 0");
    return bits;
}

//! Returns the data bits.
int check_matcher(const mode& mode, const distribution_matcher& matcher)
{
    const constellation& points = mode.points();
    require(!mode.shaping() && mode.filler_bits() == 0,
            "a mode with a matcher has no shaping code and no filler bits; leave them out");
    require(matcher.symbols() == mode.symbols(), "the matcher makes ", matcher.symbols(),
            " amplitudes, and the code fills ", mode.symbols(), " symbols; make them agree");
    const int bits = points.bits_per_symbol();
    const std::vector<double> wanted = matcher.label_probabilities(bits);
    require(std::equal(wanted.begin(), wanted.end(), points.probabilities().begin(),
                       [](double a, double b) { return std::abs(a - b) < 1e-6; }),
            "the points' probabilities are not the matcher's; weight them with its own");
    const int amplitude_bits = mode.symbols() * static_cast<int>(matcher.positions().size());
    const int plain = plain_data_bits(mode.ldpc(), amplitude_bits);
    for (size_t first = 0; first < mode.outer().size(); first += bits)
        for (const int position : matcher.positions())
            if (mode.outer()[first + position] >= static_cast<uint32_t>(amplitude_bits))
                refuse("the outer interleaver puts code bit ", mode.outer()[first + position],
                       " on a position of the matcher; those take bits 0 to ", amplitude_bits - 1);
    return matcher.bits() + plain;
}

} // namespace

int plain_data_bits(const ldpc_code& code, int amplitude_bits)
{
    const auto parity_bits =
        static_cast<int>(8 * bch_code::parity_bytes(code.k() / 8, mode::matcher_bch_errors));
    require(code.information_positions().back() == code.k() - 1,
            "the LDPC code's information bits do not come first; a matcher needs them to");
    require(code.k() % 8 == 0, "the LDPC code has ", code.k(),
            " information bits; a matcher needs a multiple of 8");
    require(amplitude_bits + parity_bits <= code.k(), "the LDPC code has ", code.k(),
            " information bits, and the amplitudes and the BCH code need ",
            amplitude_bits + parity_bits, "; use a code of higher rate, or fewer points");
    return code.k() - amplitude_bits - parity_bits;
}

frame_layout fit_frame(int ldpc_length, const constellation& points,
                       const std::optional<shaping_code>& shaping)
{
    require(ldpc_length >= 2 && ldpc_length <= ldpc_code::max_length, "LDPC length is ",
            ldpc_length, "; use 2 to ", ldpc_code::max_length);
    require(shaping.has_value() == (points.g() > 0), "g is ", points.g(),
            shaping ? ", so there is no use for a shaping code; drop it or raise g"
                    : ", which needs a shaping code such as (4,2); give one or set g to 0");
    const int ns = shaping ? shaping->n() : 1, ks = shaping ? shaping->k() : 1;
    const frame_unit unit = unit_of(points, ns, ks);
    if (ldpc_length % unit.code_bits != 0)
        refuse_length(ldpc_length, points, shaping, unit.code_bits);
    const int units = ldpc_length / unit.code_bits, blocks = units * unit.blocks;
    return { units * unit.symbols, blocks, blocks * ks, blocks * ns, ldpc_length - blocks * ks };
}

mode::mode(constellation points, std::optional<shaping_code> shaping, ldpc_code ldpc,
           std::vector<uint32_t> outer, std::vector<uint32_t> inner, int filler_bits,
           std::optional<distribution_matcher> matcher)
    : d_points(std::move(points)), d_shaping(std::move(shaping)), d_ldpc(std::move(ldpc)),
      d_outer(std::move(outer)), d_inner(std::move(inner)),
      d_filler_bits(checked_filler(filler_bits, d_points)), d_k(d_ldpc.k()),
      d_layout(fit_frame(d_ldpc.n() + filler_bits, d_points, d_shaping)),
      d_matcher(std::move(matcher))
{
    require(filler_bits <= symbols(), "there are more filler bits than symbols; use a longer code");
    d_layout.unshaped_bits -= filler_bits;
    if (d_shaping)
        require(std::abs(d_points.p0() - d_shaping->p0()) < 1e-9, "the constellation's p0 is ",
                d_points.p0(), "; build it with the shaping code's, ", d_shaping->p0());
    check_permutation("outer", d_outer, d_ldpc.n());
    check_permutation("inner", d_inner, d_layout.shaping_outputs);
    require(d_matcher.has_value() != d_points.log_priors().empty(),
            "a matcher and weighted points go together; give both or neither");
    if (d_matcher)
        d_k = check_matcher(*this, *d_matcher);
}

} // namespace gr::apskshape
