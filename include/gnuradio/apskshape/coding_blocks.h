#pragma once

#include <gnuradio/apskshape/decoder_options.h>
#include <gnuradio/apskshape/mode.h>
#include <gnuradio/block.h>

// The blocks of the coded link. Each works on whole frames of its mode. Bits are one a byte and
// LLRs are floats, ln P(0)/P(1). A tag on the first input keeps its relative place in the frame.
// u, v, d, c, s1, s2 and z are Valenti and Xiang's vectors; see mode.h.

namespace gr::apskshape
{

//! Information bits to symbols: the whole transmitter.
class APSKSHAPE_API frame_encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<frame_encoder>;
    static sptr make(const mode::sptr& mode);
};

/*!
 * Symbols to information bits: the whole iterative receiver. Each frame's first bit is tagged
 * frame, converged, iterations and snr_db, and the port "report" sends them as a dictionary.
 */
class APSKSHAPE_API iterative_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<iterative_decoder>;
    static sptr make(const mode::sptr& mode, std::optional<float> n0 = std::nullopt,
                     int max_iterations = 100, decoder_options options = {}, int threads = 1);

    virtual void set_n0(std::optional<float> n0) = 0;
    virtual void set_max_iterations(int max_iterations) = 0;
};

//! Information bits to u.
class APSKSHAPE_API ldpc_encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ldpc_encoder>;
    static sptr make(const mode::sptr& mode);
};

//! La(u) and optional priors of the information bits, to those bits and an optional Le(u).
class APSKSHAPE_API ldpc_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ldpc_decoder>;
    static sptr make(const mode::sptr& mode, int max_iterations = 100,
                     decoder_options options = {});
};

//! d to c.
class APSKSHAPE_API shaping_encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<shaping_encoder>;
    static sptr make(const mode::sptr& mode);
};

//! La(c) and an optional La(d), to Le(d) and an optional Le(c).
class APSKSHAPE_API shaping_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<shaping_decoder>;
    static sptr make(const mode::sptr& mode, bool exact = true);
};

//! z to symbols.
class APSKSHAPE_API apsk_mapper : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<apsk_mapper>;
    static sptr make(const mode::sptr& mode);
};

//! Symbols and an optional La(z), to Le(z). A frame that is silent or not finite gives zeros.
class APSKSHAPE_API soft_demapper : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<soft_demapper>;
    static sptr make(const mode::sptr& mode, std::optional<float> n0 = std::nullopt,
                     bool exact = true);

    virtual void set_n0(std::optional<float> n0) = 0;
};

//! "outer": u to v. "inner": c to s1. With `soft`, the items are LLRs.
class APSKSHAPE_API interleaver : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<interleaver>;
    static sptr make(const mode::sptr& mode, const std::string& which, bool inverse = false,
                     bool soft = false);
};

//! "v": v to d and s2. "z": z to s1 and s2.
class APSKSHAPE_API bit_separator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<bit_separator>;
    static sptr make(const mode::sptr& mode, const std::string& vector, bool soft = false);
};

//! The inverse of bit_separator.
class APSKSHAPE_API bit_combiner : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<bit_combiner>;
    static sptr make(const mode::sptr& mode, const std::string& vector, bool soft = false);
};

/*!
 * Compares sent and decoded bits. Each frame gives one float on each output: the running counts of
 * bit errors and, optionally, frame errors and frames.
 */
class APSKSHAPE_API error_counter : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<error_counter>;
    static sptr make(const mode::sptr& mode);

    virtual uint64_t bit_errors() const = 0;
    virtual uint64_t frame_errors() const = 0;
    virtual uint64_t frames() const = 0;
};

} // namespace gr::apskshape
