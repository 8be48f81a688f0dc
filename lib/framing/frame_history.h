#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <optional>

namespace gr::apskshape
{

/*!
 * Remembers the latest baseband frames by their hashes, to know those that are heard twice because
 * a radio's driver or an editor has repeated samples.
 */
class frame_history
{
public:
    static constexpr size_t most_frames = 4096;

    static uint64_t hash_of(const uint8_t* frame, size_t size);

    //! A frame that was no repeat.
    void add(uint64_t hash);
    bool has(uint64_t hash) const;

    /*!
     * For frames with no numbers: whether this one is part of a run that is heard again. A stream
     * may itself go round in a loop, so a run starts only where no frame had come twice before.
     *
     * \param may_start  something else shows that the frame is out of its turn
     */
    bool repeats(uint64_t hash, bool may_start);

private:
    std::deque<uint64_t> d_hashes;
    std::optional<size_t> d_next_repeat; //!< an index, while a run is heard again
};

} // namespace gr::apskshape
