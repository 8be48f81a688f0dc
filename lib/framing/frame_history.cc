#include "frame_history.h"
#include <algorithm>
#include <functional>
#include <string_view>

namespace gr::apskshape
{

uint64_t frame_history::hash_of(const uint8_t* frame, size_t size)
{
    return std::hash<std::string_view>()({ reinterpret_cast<const char*>(frame), size });
}

void frame_history::add(uint64_t hash)
{
    d_next_repeat.reset();
    d_hashes.push_back(hash);
    if (d_hashes.size() > most_frames)
        d_hashes.pop_front();
}

bool frame_history::has(uint64_t hash) const
{
    return std::find(d_hashes.rbegin(), d_hashes.rend(), hash) != d_hashes.rend();
}

bool frame_history::repeats(uint64_t hash, bool may_start)
{
    const auto is_unique = [&](uint64_t each) {
        return std::count(d_hashes.begin(), d_hashes.end(), each) == 1;
    };
    size_t place = d_next_repeat.value_or(d_hashes.size());
    if (place == d_hashes.size() || d_hashes[place] != hash) {
        if (!may_start || !is_unique(hash) || !is_unique(d_hashes.back()))
            return false;
        place = std::find(d_hashes.begin(), d_hashes.end(), hash) - d_hashes.begin();
    }
    d_next_repeat = place + 1;
    return true;
}

} // namespace gr::apskshape
