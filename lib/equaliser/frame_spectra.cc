#include "frame_spectra.h"
#include <algorithm>

namespace gr::apskshape
{

void copy_window(const symbol* items, int64_t first, int64_t from, int64_t to, float scale,
                 aligned_vector<symbol>& out)
{
    std::fill(out.begin(), out.end(), 0);
    for (int64_t i = std::max(first, from);
         i < std::min(to, first + static_cast<int64_t>(out.size())); ++i)
        out[i - first] = items[i] * scale;
}

frame_spectra::frame_spectra(const symbol* items, size_t frame_symbols, size_t lead)
    : d_frame_symbols(frame_symbols), d_spectra(blocks(), spectrum(bins))
{
    const fft transform(bins);
    spectrum window(bins);
    for (size_t block = 0; block < blocks(); ++block) {
        const auto first =
            2 * (static_cast<int64_t>(block * hop + lead) - static_cast<int64_t>(margin));
        // At this scale, the two bins that fold together add up to the symbols' own spectrum.
        copy_window(items, first, 0, static_cast<int64_t>(2 * (frame_symbols + 2 * lead)), 0.5F,
                    window);
        transform.forward(window.data(), d_spectra[block].data());
    }
}

} // namespace gr::apskshape
