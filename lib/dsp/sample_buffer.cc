#include "sample_buffer.h"
#include "kernels.h"
#include <algorithm>

namespace gr::apskshape
{

void sample_buffer::append(sample_span samples)
{
    constexpr size_t least_block = 1 << 12; // so that a trickle makes few pieces
    const size_t each = sample_bytes(samples.type);
    if (d_pieces.empty() || d_pieces.back().samples.type != samples.type ||
        d_pieces.back().room < samples.count) {
        const size_t room = std::max(samples.count, least_block);
        std::shared_ptr<std::byte[]> block(new std::byte[room * each]);
        d_pieces.push_back({ d_end, { block.get(), 0, samples.type }, std::move(block), room });
    }
    piece& last = d_pieces.back();
    std::copy_n(samples.bytes, samples.count * each, last.block.get() + last.samples.count * each);
    last.samples.count += samples.count;
    last.room -= samples.count;
    d_end += static_cast<int64_t>(samples.count);
}

void sample_buffer::forget_before(int64_t number)
{
    while (!d_pieces.empty() && d_pieces.front().end() <= number)
        d_pieces.pop_front();
}

template <class Use>
void sample_buffer::for_each_piece(int64_t from, int64_t to, Use use) const
{
    auto next = std::partition_point(d_pieces.begin(), d_pieces.end(),
                                     [from](const piece& each) { return each.end() <= from; });
    for (; next != d_pieces.end() && std::max(from, next->first) < to; ++next) {
        const int64_t start = std::max(from, next->first), end = std::min(to, next->end());
        use(start, next->samples.part(start - next->first, end - start), next->block);
    }
}

void sample_buffer::read(int64_t from, size_t count, symbol* out) const
{
    const int64_t to = from + static_cast<int64_t>(count);
    if (from < first() || to > d_end)
        std::fill_n(out, count, 0);
    for_each_piece(from, to, [&](int64_t start, sample_span samples, const auto& /*block*/) {
        kernels().to_floats(samples, out + (start - from));
    });
}

std::vector<symbol> sample_buffer::read_all() const
{
    std::vector<symbol> all(size());
    read(first(), all.size(), all.data());
    return all;
}

sample_buffer sample_buffer::cut(int64_t from, int64_t to) const
{
    from = std::clamp(from, first(), d_end);
    sample_buffer part;
    part.d_end = std::clamp(to, from, d_end);
    for_each_piece(from, to, [&](int64_t start, sample_span samples, const auto& block) {
        part.d_pieces.push_back({ start, samples, block, 0 });
    });
    return part;
}

} // namespace gr::apskshape
