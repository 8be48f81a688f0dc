#include "baseband.h"
#include "coding/checks.h"
#include "physical_layer.h"
#include <gnuradio/apskshape/bch_code.h>

namespace gr::apskshape
{

air_mode::air_mode(mode::sptr coding, std::string name, int id, int bch_errors)
    : d_coding(checked_mode(std::move(coding))), d_name(std::move(name)), d_id(id),
      d_bch_errors(bch_errors)
{
    constexpr int fewest_bits = 720, most_bits = 8 * bch_code::max_bytes + 7, most_symbols = 65536;
    require(d_coding->k() >= fewest_bits && d_coding->k() <= most_bits &&
                d_coding->symbols() <= most_symbols,
            "mode ", d_name, " has ", d_coding->k(), " bits in ", d_coding->symbols(),
            " symbols; over the air, a frame holds ", fewest_bits, " to ", most_bits,
            " bits in at most ", most_symbols, " symbols");
    require(id > 3 && id < 2 * first_extended_id && id != physical::extension_pls, "mode id ", id,
            " is reserved; use 128 to 255, or a DVB-S2 PLS value");
    baseband_bytes(); // checks bch_errors
}

size_t air_mode::baseband_bytes() const
{
    const size_t bytes = d_coding->k() / 8;
    return bytes - bch_code::parity_bytes(bytes, d_bch_errors);
}

size_t air_mode::payload_bytes() const
{
    return baseband_bytes() - baseband::header_bytes - baseband::container_overhead;
}

size_t air_mode::frame_symbols() const { return physical::frame_format(*this).length(); }

mode_table::mode_table(std::function<entry(int id)> resolve) : d_resolve(std::move(resolve)) {}

void mode_table::add(const entry& mode)
{
    const std::lock_guard lock(d_mutex);
    entry& place = d_modes[checked_mode(mode)->id()];
    if (place && place != mode)
        refuse("modes ", place->name(), " and ", mode->name(), " share the header number ",
               mode->id(), "; use one at a time, or rebuild one with another seed");
    place = mode;
}

mode_table::entry mode_table::find(int id)
{
    std::unique_lock lock(d_mutex);
    if (const auto known = d_modes.find(id); known != d_modes.end())
        return known->second;
    if (id < 0 || id >= 2 * air_mode::first_extended_id)
        return nullptr;
    lock.unlock(); // the resolver may wait for Python's lock, whose holder may want this one
    entry found = d_resolve ? d_resolve(id) : nullptr;
    lock.lock();
    return d_modes.emplace(id, std::move(found)).first->second;
}

} // namespace gr::apskshape
