#pragma once

#include "coding/aligned_vector.h"
#include <gnuradio/apskshape/api.h>

namespace gr::apskshape
{

/*!
 * A discrete Fourier transform of one size, by FFTW, without scaling. The input and the output are
 * apart, and each is aligned as an aligned_vector is. Threads may share it.
 */
class fft
{
public:
    explicit fft(size_t size);

    size_t size() const { return d_size; }
    void forward(const symbol* in, symbol* out) const;
    void inverse(const symbol* in, symbol* out) const;

    //! Where bin `number`, which may be negative, is stored.
    size_t index(int64_t number) const
    {
        const auto size = static_cast<int64_t>(d_size);
        return static_cast<size_t>(number < 0 ? number + size : number);
    }

    //! Whether FFTW is fast at this size.
    static bool is_fast(size_t size);
    static size_t power_of_two_from(size_t least)
    {
        return least < 2 ? 1 : 2 * power_of_two_from((least + 1) / 2);
    }

private:
    struct plans;

    size_t d_size;
    const plans* d_plans;
};

} // namespace gr::apskshape
