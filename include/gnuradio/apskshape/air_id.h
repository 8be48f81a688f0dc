#pragma once

#include <gnuradio/apskshape/api.h>
#include <cstdint>
#include <optional>

namespace gr::apskshape
{

//! Who gives out a mode's number. The families' numbers overlap.
enum class mode_family : uint8_t {
    dvbs2, //!< the standard's PLS value: 0 to 127, or 128 to 255 for DVB-S2X
    own    //!< this project's presets and its users' modes
};

//! What a frame's header says of its mode.
struct APSKSHAPE_API air_id {
    static constexpr int own_numbers = 1024;

    mode_family family = mode_family::dvbs2;
    int number = 0;

    /*!
     * One number for stream tags. DVB-S2 has 0 to 127, and our first 128 numbers have 128 to 255.
     * DVB-S2X has 256 to 383, and our later numbers are 1024 more than themselves.
     */
    int tag() const;
    static std::optional<air_id> from_tag(long tag);

    bool is_dummy() const { return family == mode_family::dvbs2 && number >> 2 == 0; }

    friend bool operator==(air_id a, air_id b) { return a.tag() == b.tag(); }
    friend bool operator!=(air_id a, air_id b) { return a.tag() != b.tag(); }
    friend bool operator<(air_id a, air_id b) { return a.tag() < b.tag(); }
};

} // namespace gr::apskshape
