#include "baseband.h"
#include "coding/checks.h"
#include "physical_layer.h"
#include <gnuradio/apskshape/bch_code.h>

namespace gr::apskshape
{
namespace
{

air_id tagged(int id)
{
    if (const auto identity = air_id::from_tag(id))
        return *identity;
    refuse("mode id ", id, " is reserved; use 128 to 255, or a DVB-S2 PLS value");
}

} // namespace

air_mode::air_mode(mode::sptr coding, std::string name, int id, int bch_errors)
    : air_mode(std::move(coding), std::move(name), tagged(id), bch_errors)
{
}

air_mode::air_mode(mode::sptr coding, std::string name, air_id identity, int bch_errors,
                   pilot_layout pilots, int gold)
    : d_coding(checked_mode(std::move(coding))), d_name(std::move(name)), d_identity(identity),
      d_bch_errors(bch_errors), d_pilots(pilots), d_gold(physical::checked_gold(gold))
{
    constexpr int fewest_bits = 720;
    require(d_coding->k() >= fewest_bits, "mode ", d_name, " has ", d_coding->k(),
            " bits; over the air, a frame holds ", fewest_bits, " or more");
    require(physical::can_name(identity, pilots), "mode id ", id(),
            " is reserved; use 128 to 255, or a DVB-S2 PLS value");
    baseband_bytes(); // checks bch_errors
}

bool air_mode::has_large_bch_field() const
{
    constexpr int normal_frame_bits = 64800;
    return d_identity.family == mode_family::dvbs2 && d_coding->n() == normal_frame_bits;
}

size_t air_mode::baseband_bytes() const
{
    const size_t bytes = d_coding->k() / 8;
    if (d_coding->matcher())
        return bytes;
    return bytes - bch_code::parity_bytes(bytes, d_bch_errors, has_large_bch_field());
}

size_t air_mode::payload_bytes() const
{
    return baseband_bytes() - baseband::header_bytes - baseband::container_overhead;
}

size_t air_mode::frame_symbols() const { return frame_symbols(d_pilots); }

size_t air_mode::frame_symbols(pilot_layout pilots) const
{
    return physical::frame_symbols(*this, pilots);
}

mode_table::mode_table(std::function<entry(int id)> resolve) : d_resolve(std::move(resolve)) {}

void mode_table::add(const entry& mode)
{
    const std::lock_guard lock(d_mutex);
    entry& place = d_modes[checked_mode(mode)->identity()];
    if (place && place != mode)
        refuse("modes ", place->name(), " and ", mode->name(), " share the header number ",
               mode->id(), "; use one at a time, or rebuild one with another seed");
    place = mode;
}

mode_table::entry mode_table::find(air_id identity)
{
    std::unique_lock lock(d_mutex);
    if (const auto known = d_modes.find(identity); known != d_modes.end())
        return known->second;
    lock.unlock(); // the resolver may wait for Python's lock, whose holder may want this one
    entry found = d_resolve ? d_resolve(identity.tag()) : nullptr;
    lock.lock();
    return d_modes.emplace(identity, std::move(found)).first->second;
}

mode_table::entry mode_table::find(int id)
{
    const auto identity = air_id::from_tag(id);
    return identity ? find(*identity) : nullptr;
}

} // namespace gr::apskshape
