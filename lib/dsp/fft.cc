#include "fft.h"
#include <fftw3.h>
#include <map>
#include <mutex>

namespace gr::apskshape
{
namespace
{

// Plans are kept for good. They are estimated, not timed, so that every run rounds alike.
aligned_vector<symbol> transform(const aligned_vector<symbol>& items, int direction)
{
    static std::mutex mutex;
    static auto* const plans = new std::map<std::pair<size_t, int>, fftwf_plan>();
    aligned_vector<symbol> result(items.size());
    auto* const in = reinterpret_cast<fftwf_complex*>(const_cast<symbol*>(items.data()));
    auto* const out = reinterpret_cast<fftwf_complex*>(result.data());
    std::unique_lock lock(mutex);
    fftwf_plan& plan = (*plans)[{ items.size(), direction }];
    if (!plan) {
#ifdef APSKSHAPE_SHARED_FFTW
        fftwf_make_planner_thread_safe();
#endif
        plan = fftwf_plan_dft_1d(static_cast<int>(items.size()), in, out, direction, FFTW_ESTIMATE);
    }
    lock.unlock();
    fftwf_execute_dft(plan, in, out);
    return result;
}

} // namespace

aligned_vector<symbol> fft(const aligned_vector<symbol>& items)
{
    return transform(items, FFTW_FORWARD);
}

aligned_vector<symbol> inverse_fft(const aligned_vector<symbol>& bins)
{
    return transform(bins, FFTW_BACKWARD);
}

bool is_fast_size(size_t size)
{
    for (const size_t factor : { 2, 3, 5, 7, 11, 13 })
        while (size % factor == 0)
            size /= factor;
    return size == 1;
}

} // namespace gr::apskshape
