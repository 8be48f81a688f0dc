#pragma once

#include <gnuradio/apskshape/api.h>
#include <cstddef>
#include <cstdint>

namespace gr::apskshape
{

//! How I and Q are each stored. An integer's full scale reads as 1.
enum class part_type : uint8_t { float32, int16, int8, uint8 };

constexpr size_t sample_bytes(part_type type)
{
    return type == part_type::float32 ? 8 : type == part_type::int16 ? 4 : 2;
}

//! Samples as a radio or a recording gives them. It does not own them.
struct sample_span {
    sample_span(const void* parts, size_t count, part_type type)
        : bytes(static_cast<const std::byte*>(parts)), count(count), type(type)
    {
    }
    sample_span(const symbol* samples, size_t count)
        : sample_span(samples, count, part_type::float32)
    {
    }

    sample_span part(size_t start, size_t length) const
    {
        return { bytes + start * sample_bytes(type), length, type };
    }

    const std::byte* bytes;
    size_t count;
    part_type type;
};

} // namespace gr::apskshape
