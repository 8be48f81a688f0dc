#pragma once

#include "sample_span.h"
#include <deque>
#include <memory>
#include <vector>

namespace gr::apskshape
{

/*!
 * A stretch of the input. Samples are numbered from the first that ever came.
 *
 * They are copied in once, in the type that they came in, and become floats only when they are
 * read. A cut shares them, and another thread may read it while this buffer grows.
 */
class sample_buffer
{
public:
    sample_buffer() = default;
    sample_buffer(sample_span samples, int64_t first) : d_end(first) { append(samples); }

    //! Of two copies, only one may go on growing.
    void append(sample_span samples);
    //! It may keep them a while longer.
    void forget_before(int64_t number);

    int64_t first() const { return d_pieces.empty() ? d_end : d_pieces.front().first; }
    int64_t end() const { return d_end; }
    size_t size() const { return static_cast<size_t>(d_end - first()); }

    //! A sample that is not here, is not finite or is absurdly large reads as 0.
    void read(int64_t from, size_t count, symbol* out) const;
    std::vector<symbol> read_all() const;

    //! Those of the samples from `from` up to `to` that are here.
    sample_buffer cut(int64_t from, int64_t to) const;

private:
    struct piece {
        int64_t end() const { return first + static_cast<int64_t>(samples.count); }

        int64_t first;
        sample_span samples;
        std::shared_ptr<std::byte[]> block;
        size_t room; //!< for more samples in the block
    };

    //! Calls `use` with the part of each piece that lies in the range.
    template <class Use>
    void for_each_piece(int64_t from, int64_t to, Use use) const;

    std::deque<piece> d_pieces;
    int64_t d_end = 0;
};

} // namespace gr::apskshape
