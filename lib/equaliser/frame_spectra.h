#pragma once

#include "dsp/fft.h"

namespace gr::apskshape
{

/*!
 * A frame at two samples per symbol, as the spectra of overlapping blocks. Bins m and m + 512 are
 * one symbol rate apart, and fold onto each other at one sample per symbol.
 */
class frame_spectra
{
public:
    //! A block's symbols, those in its middle that it answers for, and those on each side of them.
    static constexpr size_t symbols = 512, hop = 384, margin = (symbols - hop) / 2;
    static constexpr size_t bins = 2 * symbols;
    using spectrum = aligned_vector<symbol>;

    frame_spectra() = default;
    //! \param items  from `lead` symbols before the frame to as many after it
    frame_spectra(const symbol* items, size_t frame_symbols, size_t lead);

    size_t blocks() const { return d_spectra.size(); }
    size_t frame_symbols() const { return d_frame_symbols; }
    const spectrum& operator[](size_t block) const { return d_spectra[block]; }

    //! What a block would hold of these symbols with no pulses, up to `reach` beyond its middle.
    spectrum of_symbols(const symbol* sent, size_t block, size_t reach) const;

    //! A bin's frequency in symbol rates, from -1 to 1.
    static double frequency_of(size_t bin)
    {
        return static_cast<double>(bin) / symbols - (bin < symbols ? 0 : 2);
    }

private:
    size_t d_frame_symbols = 0;
    std::vector<spectrum> d_spectra;
};

} // namespace gr::apskshape
