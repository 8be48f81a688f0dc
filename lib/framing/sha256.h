#pragma once

#include <gnuradio/apskshape/payload.h>

namespace gr::apskshape
{

//! SHA-256 (FIPS 180-4) of bytes that come piece by piece.
class sha256
{
public:
    sha256();

    void add(const uint8_t* bytes, size_t count);
    sha256_digest digest() const;

private:
    void compress();

    std::array<uint32_t, 8> d_state{};
    std::array<uint8_t, 64> d_block{};
    uint64_t d_length = 0;
};

} // namespace gr::apskshape
