#include "layered_decoder.h"
#include "llr.h"
#include <algorithm>
#include <type_traits>

namespace gr::apskshape
{

static_assert(!std::is_copy_constructible_v<layered_decoder> &&
              !std::is_copy_assignable_v<layered_decoder>);
static_assert(std::is_nothrow_move_constructible_v<layered_decoder>);

namespace
{

// Which light codewords a converged frame is tested against: their weight, and how many. Each
// stands for its 360 shifts. The count bounds the time that a poor code can take.
constexpr int heaviest_neighbour = 14;
constexpr size_t most_neighbours = 16;

// The cheaper check rule takes about 5% more iterations, and would raise the threshold a little. So
// a frame that is slow to finish gets the exact rule. Codes of low rate, whose checks have few
// edges, save nothing by it.
constexpr int quick_iterations = 12;
constexpr size_t least_mean_degree_for_quick = 6;

alignas(vector_bytes) constexpr std::array<int8_t, row_span> no_messages{};

} // namespace

/*!
 * The accumulator does not wrap round: check 0 has no edge to the last parity bit, though the
 * first layer's last circulant implies one. While this lives, that bit reads as a certain zero.
 */
class layered_decoder::absent_edge
{
public:
    explicit absent_edge(const layered_decoder& decoder)
        : d_row(decoder.d_beliefs.back()), d_belief(d_row.read(row_lanes - 1))
    {
        d_row.write(row_lanes - 1, INT8_MAX);
    }
    ~absent_edge() { d_row.write(row_lanes - 1, d_belief); }
    absent_edge(const absent_edge&) = delete;
    absent_edge& operator=(const absent_edge&) = delete;

private:
    const belief_row& d_row;
    int8_t d_belief;
};

int8_t layered_decoder::belief_row::read(int bit) const
{
    return lanes[(bit + row_lanes - first_bit) % row_lanes];
}

void layered_decoder::belief_row::write(int bit, int8_t belief) const
{
    for (int lane = (bit + row_lanes - first_bit) % row_lanes; lane < belief_row_span;
         lane += row_lanes)
        lanes[lane] = belief;
}

rotated_row layered_decoder::belief_row::view(int start) const
{
    return { lanes, start - first_bit + row_lanes };
}

bool layered_decoder::supports(const ldpc_code& code)
{
    return code.group_size() == row_lanes && code.parity_groups() >= 2;
}

layered_decoder::layered_decoder(const ldpc_code& code, bool shortcuts)
    : d_information_groups(code.k() / row_lanes), d_shortcuts(shortcuts),
      d_light_codewords(light_codewords(code, heaviest_neighbour, most_neighbours)),
      d_layers(code.parity_groups()), d_beliefs(code.n() / row_lanes)
{
    const int q = code.parity_groups();
    size_t circulants = 2 * d_layers.size();
    for (int group = 0; group < d_information_groups; ++group) {
        for (const int address : code.table()[group]) {
            layer& edges = d_layers[address % q];
            const bool repeated = !edges.empty() && edges.back().group == group;
            edges.push_back({ group, (row_lanes - address / q) % row_lanes, repeated });
            ++circulants;
        }
    }
    for (int r = 0; r < q; ++r) {
        d_layers[r].push_back({ d_information_groups + r, 0, false });
        d_layers[r].push_back(
            { d_information_groups + (r + q - 1) % q, r == 0 ? row_lanes - 1 : 0, false });
    }

    d_messages.resize(circulants * row_span);
    d_channel.resize(d_beliefs.size() * row_span);
    d_saved_messages.resize(d_spare_rows.size() * row_span);
    d_rows.resize((d_beliefs.size() + d_spare_rows.size()) * belief_row_span);
    size_t row = 0;
    for (belief_row& beliefs : d_beliefs)
        beliefs = { &d_rows[belief_row_span * row++], 0 };
    for (int8_t*& spare : d_spare_rows)
        spare = &d_rows[belief_row_span * row++];
    if (shortcuts && circulants >= least_mean_degree_for_quick * d_layers.size())
        d_quick_iterations = quick_iterations;
}

rotated_row layered_decoder::view(int group, int start) const
{
    return d_beliefs[group].view(start);
}

//! Makes a spare row the group's beliefs. The old row becomes the spare.
void layered_decoder::adopt(int group, int start, int8_t*& spare)
{
    std::swap(d_beliefs[group].lanes, spare);
    d_beliefs[group].first_bit = start;
}

void layered_decoder::reset()
{
    d_iterations = 0;
    d_is_fine = false;
    d_failing_layer = 0;
    d_fresh_bytes = 0;
    std::fill(d_channel.begin(), d_channel.end(), 0);
    std::fill(d_rows.begin(), d_rows.end(), 0);
}

void layered_decoder::set_channel(const llr* channel)
{
    const layered_kernels& kernels = layered_kernels::get();
    int8_t* stored = d_channel.data();
    for (int group = 0; group < static_cast<int>(d_beliefs.size()); ++group) {
        if (d_is_fine) {
            d_fine.set_channel(group, channel, stored);
        } else {
            kernels.replace_message(view(group, 0), channel, max_fixed_channel, stored,
                                    d_spare_rows[0]);
            adopt(group, 0, d_spare_rows[0]);
        }
        channel += row_lanes;
        stored += row_span;
    }
}

// Edges that share a group all read the same beliefs. The first writes its result; each later one
// then adds the change in its message to that.
void layered_decoder::update(const layer& edges, int8_t* messages, const layered_kernels& kernels)
{
    const size_t degree = edges.size();
    if (messages == d_messages.data() + d_fresh_bytes) {
        std::fill_n(messages, degree * row_span, 0);
        d_fresh_bytes += degree * row_span;
    }
    bool any_repeated = false;
    belief_row read{};
    for (size_t e = 0; e < degree; ++e) {
        const circulant& edge = edges[e];
        d_updated[e] = d_spare_rows[e];
        if (edge.repeated) {
            any_repeated = true;
            std::copy_n(messages + e * row_span, row_span, &d_saved_messages[e * row_span]);
        } else {
            read = d_beliefs[edge.group];
            adopt(edge.group, edge.start, d_spare_rows[e]);
        }
        d_views[e] = read.view(edge.start);
    }
    (d_iterations < d_quick_iterations ? kernels.update_checks_quickly : kernels.update_checks)(
        static_cast<int>(degree), d_views.data(), messages, d_updated.data());
    for (size_t e = 0; any_repeated && e < degree; ++e) {
        const circulant& edge = edges[e];
        if (!edge.repeated)
            continue;
        int8_t* const saved = &d_saved_messages[e * row_span];
        kernels.replace_message(view(edge.group, edge.start), messages + e * row_span,
                                max_fixed_message, saved, d_spare_rows[e]);
        std::copy_n(saved, row_span, messages + e * row_span);
        adopt(edge.group, edge.start, d_spare_rows[e]);
    }
}

bool layered_decoder::holds(const layer& edges, const layered_kernels& kernels) const
{
    std::array<rotated_row, ldpc_code::max_degree> views; // NOLINT(*-member-init)
    for (size_t e = 0; e < edges.size(); ++e)
        views[e] = view(edges[e].group, edges[e].start);
    return kernels.checks_hold(static_cast<int>(edges.size()), views.data());
}

// Floating point takes eight times as long, so spare it a frame that will soon be done. The later
// it is, the surer the checks must be for that.
bool layered_decoder::is_slow() const
{
    constexpr double least_nats = 4, iterations_a_nat = 3;
    return d_iterations >= coarse_iterations && d_iterations % 4 == 0 &&
           confidence() < least_nats + (d_iterations - coarse_iterations) / iterations_a_nat;
}

double layered_decoder::confidence() const
{
    const layered_kernels& kernels = layered_kernels::get();
    double sum = 0;
    for (size_t group = 0; group < d_beliefs.size(); ++group)
        sum += kernels.sum_sizes(view(static_cast<int>(group), 0), &d_channel[group * row_span]);
    return sum * nats_per_step / static_cast<double>(d_beliefs.size() * row_lanes);
}

bool layered_decoder::iterate()
{
    const layered_kernels& kernels = layered_kernels::get();
    const bool converged = d_is_fine ? iterate_finely(kernels) : iterate_coarsely(kernels);
    ++d_iterations;
    if (d_shortcuts && !converged && !d_is_fine && is_slow()) {
        if (d_fine.is_empty())
            d_fine = fine_layers(d_layers, d_beliefs.size());
        d_fine.start(d_layers, d_messages.data(), d_channel.data());
        d_is_fine = true;
    }
    if (converged)
        for (const light_codeword& word : d_light_codewords)
            try_neighbours(word, kernels);
    return converged;
}

bool layered_decoder::iterate_finely(const layered_kernels& kernels)
{
    d_fine.iterate(d_layers);
    for (size_t group = 0; group < d_beliefs.size(); ++group) {
        d_fine.round(group, d_beliefs[group].lanes);
        d_beliefs[group].first_bit = 0;
    }
    return all_hold(kernels);
}

bool layered_decoder::iterate_coarsely(const layered_kernels& kernels)
{
    const layer& first = d_layers.front();
    int8_t* messages = d_messages.data() + first.size() * row_span;
    {
        const absent_edge absent(*this);
        update(first, d_messages.data(), kernels);
        messages[-row_span] = 0; // the absent edge's
    }
    bool converged = false;
    const size_t layers_between_tests = d_shortcuts ? d_layers.size() / 4 + 1 : d_layers.size();
    for (size_t next = 1; next < d_layers.size() && !converged;) {
        const size_t end = std::min(d_layers.size(), next + layers_between_tests);
        for (; next < end; messages += d_layers[next++].size() * row_span)
            update(d_layers[next], messages, kernels);
        converged = all_hold(kernels);
    }
    return converged;
}

// A layer that failed last time will mostly fail again, so the search starts there.
bool layered_decoder::all_hold(const layered_kernels& kernels)
{
    const auto first_holds = [&] {
        const absent_edge absent(*this);
        return holds(d_layers.front(), kernels);
    };
    for (size_t held = 0; held < d_layers.size(); ++held) {
        if (!(d_failing_layer == 0 ? first_holds() : holds(d_layers[d_failing_layer], kernels)))
            return false;
        d_failing_layer = (d_failing_layer + 1) % d_layers.size();
    }
    return true;
}

// Belief propagation weighs a light codeword's bits unevenly, and settles on the wrong side of it
// about three times as often as a maximum-likelihood decoder. So ask the channel directly whether
// adding any shift of the word gives a likelier codeword.
void layered_decoder::try_neighbours(const light_codeword& word, const layered_kernels& kernels)
{
    std::array<int, row_lanes> agreement{};
    std::array<int8_t, row_span> beliefs{}, channel{};
    for (const auto& [group, lane] : word) {
        kernels.subtract(view(group, lane), no_messages.data(), beliefs.data());
        const int8_t* const stored = &d_channel[static_cast<size_t>(group) * row_span];
        std::rotate_copy(stored, stored + lane, stored + row_lanes, channel.begin());
        for (int shift = 0; shift < row_lanes; ++shift)
            agreement[shift] += beliefs[shift] < 0 ? -channel[shift] : channel[shift];
    }
    for (const auto& [group, lane] : word)
        if (group + 1 == static_cast<int>(d_beliefs.size()))
            agreement[row_lanes - 1 - lane] = 0; // this shift is no codeword

    const auto* const worst = std::min_element(agreement.begin(), agreement.end());
    if (*worst >= 0)
        return;
    for (const auto& [group, lane] : word) {
        const int bit = (lane + static_cast<int>(worst - agreement.begin())) % row_lanes;
        const int8_t belief = d_beliefs[group].read(bit);
        d_beliefs[group].write(bit, static_cast<int8_t>(std::min(-belief, INT8_MAX)));
    }
}

void layered_decoder::extrinsic(llr* out) const
{
    const layered_kernels& kernels = layered_kernels::get();
    for (size_t group = 0; group < d_beliefs.size(); ++group)
        kernels.subtract(view(static_cast<int>(group), 0), &d_channel[group * row_span],
                         out + group * row_lanes);
}

void layered_decoder::posterior(llr* out) const
{
    const layered_kernels& kernels = layered_kernels::get();
    for (size_t group = 0; group < d_beliefs.size(); ++group)
        kernels.subtract(view(static_cast<int>(group), 0), no_messages.data(),
                         out + group * row_lanes);
}

void layered_decoder::decide(uint8_t* information) const
{
    const layered_kernels& kernels = layered_kernels::get();
    for (int group = 0; group < d_information_groups; ++group, information += row_lanes)
        kernels.decide(view(group, 0), information);
}

} // namespace gr::apskshape
