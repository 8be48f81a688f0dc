#pragma once

#include <gnuradio/apskshape/decoder_options.h>
#include <gnuradio/apskshape/mode.h>
#include <gnuradio/block.h>
#include <optional>
#include <string>
#include <vector>

// The blocks of the coded link. Given a mode, each works on its whole frames. Given a shaping code
// or points, it works a word or a symbol at a time. Bits are one a byte and LLRs are floats,
// ln P(0)/P(1). A tag on the first input keeps its relative place in the frame.
// u, v, d, c, s1, s2 and z are Valenti and Xiang's vectors; see mode.h.

namespace gr::apskshape
{

struct stream_options {
    /*!
     * Empty counts frames from the start of the stream. Otherwise each tag with this key starts
     * one, items outside are skipped, those that a frame lacks are erased, and the outputs' tags
     * hold their own lengths.
     */
    std::string length_tag;
    //! LLRs are ln P(1)/P(0) on every port, as GNU Radio's own are.
    bool positive_is_one = false;
};

struct data_options {
    //! A frame is k / 8 bytes, first bit most significant. Any further bits are zeros.
    bool packed = false;
    //! DVB-S2's baseband scrambler, started afresh for each frame.
    bool scramble = false;
};

//! Information bits to symbols: the whole transmitter.
class APSKSHAPE_API frame_encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<frame_encoder>;
    static sptr make(const mode::sptr& mode, const stream_options& streams = {},
                     const data_options& data = {});
};

/*!
 * Symbols to information bits: the whole iterative receiver. Each frame's first bit is tagged
 * frame, converged, iterations and snr_db, and the port "report" sends them as a dictionary.
 *
 * With `n0_input`, a second input has each symbol's N0. Without it, a tag "weights" may hold 1/N0
 * for the symbols from its own on. Either goes before `n0`.
 */
class APSKSHAPE_API iterative_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<iterative_decoder>;
    static sptr make(const mode::sptr& mode, std::optional<float> n0 = std::nullopt,
                     int max_iterations = 100, decoder_options options = {}, int threads = 1,
                     const stream_options& streams = {}, const data_options& data = {},
                     bool n0_input = false);

    virtual void set_n0(std::optional<float> n0) = 0;
    virtual void set_max_iterations(int max_iterations) = 0;
};

//! Data bits to the LDPC code's information bits, in a mode with a distribution matcher.
class APSKSHAPE_API matcher : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<matcher>;
    static sptr make(const mode::sptr& mode, const stream_options& streams = {});
};

//! The inverse. A frame with more wrong bits than its BCH code corrects gives zeros.
class APSKSHAPE_API dematcher : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<dematcher>;
    static sptr make(const mode::sptr& mode, const stream_options& streams = {});

    virtual uint64_t failed_frames() const = 0;
};

//! Information bits to u.
class APSKSHAPE_API ldpc_encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ldpc_encoder>;
    static sptr make(const mode::sptr& mode, const stream_options& streams = {});
    static sptr make(const ldpc_code& code, const stream_options& streams = {});
};

//! La(u) and optional priors of the information bits, to those bits and an optional Le(u).
class APSKSHAPE_API ldpc_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ldpc_decoder>;
    static sptr make(const mode::sptr& mode, int max_iterations = 100, decoder_options options = {},
                     const stream_options& streams = {});
    static sptr make(const ldpc_code& code, int max_iterations = 100, decoder_options options = {},
                     const stream_options& streams = {});

    virtual void set_max_iterations(int max_iterations) = 0;
};

//! d to c.
class APSKSHAPE_API shaping_encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<shaping_encoder>;
    static sptr make(const mode::sptr& mode, const stream_options& streams = {});
    static sptr make(const shaping_code& code, const stream_options& streams = {});
};

//! La(c) and an optional La(d), to Le(d) and an optional Le(c).
class APSKSHAPE_API shaping_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<shaping_decoder>;
    static sptr make(const mode::sptr& mode, bool exact = true, const stream_options& streams = {});
    static sptr make(const shaping_code& code, bool exact = true,
                     const stream_options& streams = {});
};

//! z to symbols.
class APSKSHAPE_API apsk_mapper : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<apsk_mapper>;
    static sptr make(const mode::sptr& mode, const stream_options& streams = {});
    //! \param points  2 to 256, by label. They are sent as they are.
    static sptr make(const std::vector<symbol>& points, const stream_options& streams = {});
};

/*!
 * Symbols and an optional La(z), to Le(z). A frame that is silent or not finite gives zeros. The
 * noise is given as to iterative_decoder, and an input of N0 comes before La(z).
 */
class APSKSHAPE_API soft_demapper : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<soft_demapper>;
    static sptr make(const mode::sptr& mode, std::optional<float> n0 = std::nullopt,
                     bool exact = true, const stream_options& streams = {}, bool n0_input = false);
    static sptr make(const constellation& points, std::optional<float> n0 = std::nullopt,
                     bool exact = true, const stream_options& streams = {}, bool n0_input = false);
    //! \param points  2 to 256 equally likely ones, by label, at the scale of the symbols and of N0
    static sptr make(const std::vector<symbol>& points, std::optional<float> n0 = std::nullopt,
                     bool exact = true, const stream_options& streams = {}, bool n0_input = false);

    virtual void set_n0(std::optional<float> n0) = 0;
};

//! "outer": u to v. "inner": c to s1. With `soft`, the items are LLRs.
class APSKSHAPE_API interleaver : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<interleaver>;
    static sptr make(const mode::sptr& mode, const std::string& which, bool inverse = false,
                     bool soft = false, const stream_options& streams = {});
};

//! "v": v to d and s2. "z": z to s1 and s2.
class APSKSHAPE_API bit_separator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<bit_separator>;
    static sptr make(const mode::sptr& mode, const std::string& vector, bool soft = false,
                     const stream_options& streams = {});
};

//! The inverse of bit_separator.
class APSKSHAPE_API bit_combiner : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<bit_combiner>;
    static sptr make(const mode::sptr& mode, const std::string& vector, bool soft = false,
                     const stream_options& streams = {});
};

/*!
 * Compares sent and decoded bits. Each frame gives one float on each output: the running counts of
 * bit errors and, optionally, frame errors and frames.
 */
class APSKSHAPE_API error_counter : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<error_counter>;
    static sptr make(const mode::sptr& mode, const stream_options& streams = {},
                     bool packed = false);
    //! For frames of any code.
    static sptr of_frames(int bits, const stream_options& streams = {}, bool packed = false);

    virtual uint64_t bit_errors() const = 0;
    virtual uint64_t frame_errors() const = 0;
    virtual uint64_t frames() const = 0;
};

} // namespace gr::apskshape
