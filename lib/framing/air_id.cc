#include <gnuradio/apskshape/air_id.h>

namespace gr::apskshape
{
namespace
{
constexpr int first_own = 128, first_s2x = 256, later_own = 1024;
//! What seven bits of a PLS code can tell apart.
constexpr int short_numbers = 128;
} // namespace

int air_id::tag() const
{
    if (family == mode_family::own)
        return number + (number < short_numbers ? first_own : later_own);
    return number < short_numbers ? number : first_s2x + number - short_numbers;
}

std::optional<air_id> air_id::from_tag(long tag)
{
    if (tag < 0 || tag >= later_own + own_numbers)
        return std::nullopt;
    const auto value = static_cast<int>(tag);
    if (value < first_own)
        return air_id{ mode_family::dvbs2, value };
    if (value < first_s2x)
        return air_id{ mode_family::own, value - first_own };
    if (value < first_s2x + short_numbers)
        return air_id{ mode_family::dvbs2, value - first_s2x + short_numbers };
    if (value >= later_own + short_numbers)
        return air_id{ mode_family::own, value - later_own };
    return std::nullopt;
}

} // namespace gr::apskshape
