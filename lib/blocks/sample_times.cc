#include "sample_times.h"
#include "coding/require.h"
#include <algorithm>
#include <cmath>

namespace gr::apskshape
{
namespace
{

//! Enough for a source that tags every packet, behind a full queue of frames.
constexpr size_t most_marks = 1 << 16;

bool is_rate(double hz) { return hz >= 1e-3 && hz <= 1e12; }

bool is_time(const pmt::pmt_t& value)
{
    if (!pmt::is_tuple(value) || pmt::length(value) != 2)
        return false;
    const pmt::pmt_t seconds = pmt::tuple_ref(value, 0), fraction = pmt::tuple_ref(value, 1);
    return (pmt::is_uint64(seconds) || (pmt::is_integer(seconds) && pmt::to_long(seconds) >= 0)) &&
           pmt::is_real(fraction) && pmt::to_double(fraction) >= 0 &&
           pmt::to_double(fraction) < 1e9;
}

} // namespace

sample_times::sample_times(double sample_rate) : d_rate_hz(sample_rate)
{
    require(sample_rate == 0 || is_rate(sample_rate), "sample_rate is ", sample_rate,
            "; give it in Hz, or 0 to take it from the tag rx_rate");
}

void sample_times::add(std::vector<gr::tag_t> tags, uint64_t first_item, size_t count)
{
    std::stable_sort(tags.begin(), tags.end(), gr::tag_t::offset_compare);
    const std::lock_guard lock(d_mutex);
    for (const gr::tag_t& tag : tags)
        note(tag, d_samples + tag.offset - first_item);
    d_samples += count;
}

void sample_times::note(const gr::tag_t& tag, uint64_t sample)
{
    static const pmt::pmt_t time_key = pmt::mp("rx_time"), rate_key = pmt::mp("rx_rate");
    if (pmt::eq(tag.key, time_key) && is_time(tag.value)) {
        d_marks.push_back({ d_input_added, sample, pmt::to_uint64(pmt::tuple_ref(tag.value, 0)),
                            pmt::to_double(pmt::tuple_ref(tag.value, 1)), d_rate_hz });
    } else if (pmt::eq(tag.key, rate_key) &&
               (pmt::is_real(tag.value) || pmt::is_integer(tag.value)) &&
               is_rate(pmt::to_double(tag.value))) {
        d_rate_hz = pmt::to_double(tag.value);
        if (d_marks.empty() || d_marks.back().input != d_input_added)
            return;
        // The time runs on from here at the new rate.
        mark next = d_marks.back();
        const double rate_hz = next.rate_hz > 0 ? next.rate_hz : d_rate_hz;
        next.fraction += static_cast<double>(sample - next.sample) / rate_hz;
        d_marks.push_back({ next.input, sample, next.seconds, next.fraction, d_rate_hz });
    }
    if (d_marks.size() > most_marks)
        d_marks.pop_front();
}

void sample_times::take_back(size_t count)
{
    const std::lock_guard lock(d_mutex);
    d_samples -= count;
    while (!d_marks.empty() && d_marks.back().input == d_input_added &&
           d_marks.back().sample >= d_samples)
        d_marks.pop_back();
}

void sample_times::end_adding()
{
    const std::lock_guard lock(d_mutex);
    d_samples = 0;
    ++d_input_added;
}

void sample_times::end_asking()
{
    const std::lock_guard lock(d_mutex);
    ++d_input_asked;
    while (!d_marks.empty() && d_marks.front().input < d_input_asked)
        d_marks.pop_front();
}

pmt::pmt_t sample_times::time_of(double sample)
{
    const std::lock_guard lock(d_mutex);
    const auto applies = [&](size_t index) {
        return index < d_marks.size() && d_marks[index].input == d_input_asked &&
               static_cast<double>(d_marks[index].sample) <= sample;
    };
    while (applies(1))
        d_marks.pop_front();
    if (!applies(0) || d_marks.front().rate_hz == 0)
        return pmt::PMT_NIL;
    const mark& from = d_marks.front();
    const double later = from.fraction + (sample - static_cast<double>(from.sample)) / from.rate_hz;
    return pmt::make_tuple(pmt::from_uint64(from.seconds + static_cast<uint64_t>(later)),
                           pmt::from_double(later - std::floor(later)));
}

} // namespace gr::apskshape
