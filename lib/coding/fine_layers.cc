#include "fine_layers.h"
#include "kernels/fine_kernels.h"
#include "kernels/layered_kernels.h"
#include "llr.h"
#include <algorithm>

namespace gr::apskshape
{

fine_layers::fine_layers(const std::vector<layer>& layers, size_t groups)
    : d_beliefs(groups * fine_span)
{
    size_t circulants = 0, degree = 0;
    for (const layer& edges : layers) {
        circulants += edges.size();
        degree = std::max(degree, edges.size());
    }
    d_messages.resize(circulants * fine_span);
    d_scratch.resize(degree * fine_span);
}

float* fine_layers::beliefs_of(size_t group) { return &d_beliefs[group * fine_span]; }

void fine_layers::add(const circulant& edge, const float* changes)
{
    fine_kernels::get().add_rotated(changes, edge.start, beliefs_of(edge.group));
}

void fine_layers::start(const std::vector<layer>& layers, const int8_t* messages,
                        const int8_t* channel)
{
    for (size_t group = 0; group < d_beliefs.size() / fine_span; ++group)
        std::copy_n(channel + group * row_span, row_lanes, beliefs_of(group));
    float* row = d_messages.data();
    for (const layer& edges : layers) {
        for (const circulant& edge : edges) {
            std::copy_n(messages, row_lanes, row);
            add(edge, row);
            messages += row_span;
            row += fine_span;
        }
    }
}

void fine_layers::set_channel(size_t group, const int8_t* fresh, int8_t* stored)
{
    fine_kernels::get().replace_channel(fresh, stored, beliefs_of(group));
}

void fine_layers::iterate(const std::vector<layer>& layers)
{
    const fine_kernels& kernels = fine_kernels::get();
    float* messages = d_messages.data();
    for (const layer& edges : layers) {
        for (size_t e = 0; e < edges.size(); ++e) {
            const float* const row = beliefs_of(edges[e].group);
            std::rotate_copy(row, row + edges[e].start, row + row_lanes, &d_scratch[e * fine_span]);
        }
        const bool first = &edges == &layers.front();
        const size_t absent = (edges.size() - 1) * fine_span;
        if (first)
            d_scratch[absent] = INT8_MAX;
        kernels.update_checks(edges.size(), d_scratch.data(), messages);
        if (first)
            d_scratch[absent] = messages[absent] = 0;
        for (size_t e = 0; e < edges.size(); ++e)
            add(edges[e], &d_scratch[e * fine_span]);
        messages += edges.size() * fine_span;
    }
}

void fine_layers::round(size_t group, int8_t* row) const
{
    fine_kernels::get().round(&d_beliefs[group * fine_span], row);
    std::copy_n(row, belief_row_span - row_lanes, row + row_lanes);
}

} // namespace gr::apskshape
