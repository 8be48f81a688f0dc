#pragma once

#include <gnuradio/apskshape/air_id.h>
#include <gnuradio/apskshape/mode.h>
#include <functional>
#include <map>
#include <mutex>
#include <string>

namespace gr::apskshape
{

//! The formats of a physical-layer frame.
enum class pilot_layout : uint8_t {
    blocks, //!< DVB-S2's: 36 pilots after every 1,440 data symbols, if the header says so
    spread, //!< for our own modes: one symbol in 32 is a pilot
    lean    //!< likewise, with one in 128
};

//! A mode with what the framing adds: its number in the header and its outer code.
class APSKSHAPE_API air_mode
{
public:
    //! The tag of our own mode 0.
    static constexpr int first_extended_id = 128;

    static constexpr int gold_codes = 262142;

    //! Refuses a mode whose frames are too short or too long for the framing.
    air_mode(mode::sptr coding, std::string name, air_id identity, int bch_errors,
             pilot_layout pilots = pilot_layout::blocks, int gold = 0);
    //! The same, by the identity's tag.
    air_mode(mode::sptr coding, std::string name, int id, int bch_errors);

    const mode::sptr& coding() const { return d_coding; }
    const std::string& name() const { return d_name; }
    air_id identity() const { return d_identity; }
    //! The value of the stream tag mode_id.
    int id() const { return d_identity.tag(); }
    //! How it is sent unless the transmitter is told otherwise.
    pilot_layout pilots() const { return d_pilots; }
    //! With a matcher, the BCH code is the mode's own, and the framing adds none.
    int bch_errors() const { return d_bch_errors; }
    //! Whether the BCH code is over GF(2^16) however short it is, as in a standard normal frame.
    bool has_large_bch_field() const;
    //! The Gold code that scrambles its pilots and data (ETSI EN 302 307-1, 5.5.4).
    int gold() const { return d_gold; }

    //! The baseband frame, with its header.
    size_t baseband_bytes() const;
    //! What one frame carries of a byte stream.
    size_t payload_bytes() const;
    //! The physical-layer frame, with its header and pilots.
    size_t frame_symbols() const;
    size_t frame_symbols(pilot_layout pilots) const;

private:
    mode::sptr d_coding;
    std::string d_name;
    air_id d_identity;
    int d_bch_errors;
    pilot_layout d_pilots;
    int d_gold;
};

//! The modes that a link knows. Threads may share it.
class APSKSHAPE_API mode_table
{
public:
    using sptr = std::shared_ptr<mode_table>;
    using entry = std::shared_ptr<air_mode>;

    //! \param resolve  asked once about the tag of each mode that was not added; null means unknown
    explicit mode_table(std::function<entry(int id)> resolve = nullptr);

    //! Refuses a second mode with the same id.
    void add(const entry& mode);
    entry find(air_id identity);
    //! The same, by the identity's tag.
    entry find(int id);

private:
    std::function<entry(int id)> d_resolve;
    std::mutex d_mutex;
    std::map<air_id, entry> d_modes;
};

} // namespace gr::apskshape
