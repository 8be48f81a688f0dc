#include "frame_spectra.h"
#include <algorithm>

namespace gr::apskshape
{
namespace
{

//! Of the `size` items from `before` ahead of `start` on, with zeros outside `from` to `to`.
frame_spectra::spectrum transform(const symbol* items, size_t start, size_t before, size_t size,
                                  size_t from, size_t to)
{
    frame_spectra::spectrum window(size);
    std::copy(items + from, items + std::min(to, start + size - before),
              &window[from + before - start]);
    return fft(window);
}

} // namespace

frame_spectra::frame_spectra(const symbol* items, size_t frame_symbols, size_t lead)
    : d_frame_symbols(frame_symbols)
{
    for (size_t start = lead; start < lead + frame_symbols; start += hop)
        d_spectra.push_back(transform(items, 2 * start, 2 * margin, bins,
                                      2 * (start - std::min(start, margin)),
                                      2 * (frame_symbols + 2 * lead)));
    // At this scale, the two bins that fold together add up to the symbols' own spectrum.
    for (spectrum& each : d_spectra)
        for (symbol& bin : each)
            bin *= 0.5F;
}

frame_spectra::spectrum frame_spectra::of_symbols(const symbol* sent, size_t block,
                                                  size_t reach) const
{
    const size_t start = block * hop;
    spectrum out = transform(sent, start, margin, symbols, start - std::min(start, reach),
                             std::min(d_frame_symbols, start + hop + reach));
    out.resize(bins);
    std::copy_n(out.begin(), symbols, &out[symbols]);
    return out;
}

} // namespace gr::apskshape
