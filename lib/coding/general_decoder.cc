#include "general_decoder.h"
#include "kernels/sum_product_kernel.h"
#include <algorithm>
#include <cmath>

namespace gr::apskshape
{
namespace
{

constexpr float certain_zero = 1e30F;

} // namespace

general_decoder::general_decoder(const ldpc_code& code, schedule order)
    : d_k(code.k()), d_schedule(order), d_channel(code.n()), d_beliefs(code.n() + 1),
      d_previous_beliefs(d_beliefs.size())
{
    const auto checks = code.checks();
    const auto grouped = code.grouped_positions();
    constexpr size_t layer_size = ldpc_code::fast_group_size;
    const size_t layers = (checks.size() + layer_size - 1) / layer_size;
    for (size_t first = 0; first < layers; ++first) {
        layer edges;
        edges.checks = round_up((checks.size() - first + layers - 1) / layers, 16);
        for (size_t check = first; check < checks.size(); check += layers)
            edges.degree = std::max(edges.degree, checks[check].size());
        edges.bits.assign(edges.degree * edges.checks, code.n());
        edges.messages.resize(edges.bits.size());
        for (size_t check = first; check < checks.size(); check += layers)
            for (size_t e = 0; e < checks[check].size(); ++e)
                edges.bits[e * edges.checks + check / layers] = grouped[checks[check][e]];
        d_scratch.resize(std::max(d_scratch.size(), edges.bits.size()));
        d_odds.resize(std::max(d_odds.size(), sum_product_scratch(edges.degree)));
        d_layers.push_back(std::move(edges));
    }
}

void general_decoder::reset()
{
    for (layer& edges : d_layers)
        std::fill(edges.messages.begin(), edges.messages.end(), 0);
    std::fill(d_channel.begin(), d_channel.end(), 0);
    std::fill(d_beliefs.begin(), d_beliefs.end(), 0);
    d_beliefs.back() = certain_zero;
}

void general_decoder::set_channel(const llr* channel)
{
    for (size_t bit = 0; bit < d_channel.size(); ++bit) {
        d_beliefs[bit] += channel[bit] - d_channel[bit];
        d_channel[bit] = channel[bit];
    }
}

void general_decoder::update(layer& edges, const float* beliefs)
{
    const size_t count = edges.bits.size();
    for (size_t i = 0; i < count; ++i)
        d_scratch[i] = beliefs[edges.bits[i]] - edges.messages[i];
    sum_product_checks(edges.degree, edges.checks, d_scratch.data(), d_odds.data());
    for (size_t i = 0; i < count; ++i) {
        d_beliefs[edges.bits[i]] += d_scratch[i] - edges.messages[i];
        edges.messages[i] = d_scratch[i];
    }
}

bool general_decoder::holds(const layer& edges) const
{
    for (size_t check = 0; check < edges.checks; ++check) {
        bool odd = false, undecided = false;
        for (size_t i = check; i < edges.bits.size(); i += edges.checks) {
            odd ^= d_beliefs[edges.bits[i]] < 0;
            undecided |= std::abs(d_beliefs[edges.bits[i]]) < 1e-4F;
        }
        if (odd || undecided)
            return false;
    }
    return true;
}

bool general_decoder::iterate()
{
    const bool flooding = d_schedule == schedule::flooding;
    if (flooding)
        d_previous_beliefs = d_beliefs;
    for (layer& edges : d_layers)
        update(edges, (flooding ? d_previous_beliefs : d_beliefs).data());
    return std::all_of(d_layers.begin(), d_layers.end(),
                       [this](const layer& edges) { return holds(edges); });
}

void general_decoder::extrinsic(llr* out) const
{
    for (size_t bit = 0; bit < d_channel.size(); ++bit)
        out[bit] = d_beliefs[bit] - d_channel[bit];
}

void general_decoder::posterior(llr* out) const
{
    std::copy_n(d_beliefs.begin(), d_channel.size(), out);
}

void general_decoder::decide(uint8_t* information) const
{
    for (size_t bit = 0; bit < d_k; ++bit)
        information[bit] = d_beliefs[bit] < 0;
}

} // namespace gr::apskshape
