#include "fft.h"
#include <fftw3.h>
#include <map>
#include <mutex>

namespace gr::apskshape
{
namespace
{
fftwf_complex* for_fftw(const symbol* items)
{
    return reinterpret_cast<fftwf_complex*>(const_cast<symbol*>(items));
}
} // namespace

struct fft::plans {
    fftwf_plan forward = nullptr, inverse = nullptr;
};

// Plans are kept for good. They are estimated, not timed, so that every run rounds alike.
fft::fft(size_t size) : d_size(size)
{
    static std::mutex mutex;
    static auto* const known = new std::map<size_t, plans>();
    const std::lock_guard lock(mutex);
    plans& both = (*known)[size];
    d_plans = &both;
    if (both.forward)
        return;
#ifdef APSKSHAPE_SHARED_FFTW
    fftwf_make_planner_thread_safe();
#endif
    const aligned_vector<symbol> in(size), out(size);
    const auto plan = [&](int direction) {
        return fftwf_plan_dft_1d(static_cast<int>(size), for_fftw(in.data()), for_fftw(out.data()),
                                 direction, FFTW_ESTIMATE);
    };
    both = { plan(FFTW_FORWARD), plan(FFTW_BACKWARD) };
}

void fft::forward(const symbol* in, symbol* out) const
{
    fftwf_execute_dft(d_plans->forward, for_fftw(in), for_fftw(out));
}

void fft::inverse(const symbol* in, symbol* out) const
{
    fftwf_execute_dft(d_plans->inverse, for_fftw(in), for_fftw(out));
}

bool fft::is_fast(size_t size)
{
    for (const size_t factor : { 2, 3, 5, 7, 11, 13 })
        while (size % factor == 0)
            size /= factor;
    return size == 1;
}

} // namespace gr::apskshape
