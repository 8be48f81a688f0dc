#include "stream_selector.h"
#include "coding/require.h"
#include <algorithm>

namespace gr::apskshape
{

stream_selector::stream_selector(std::optional<int> wanted, bool all) : d_wanted(wanted), d_all(all)
{
    const int number = wanted.value_or(0);
    require(number >= 0 && number <= UINT8_MAX, "stream is ", number, "; use 0 to 255");
}

bool stream_selector::takes(const baseband::header& header)
{
    const std::optional<int> number = header.input_stream;
    if (!d_wanted && !d_all && !d_guessed && header.kind)
        d_guessed = number;
    heard_stream& stream = d_heard[number];
    stream.number = number;
    stream.content = header.content;
    stream.readable = header.kind.has_value();
    ++stream.frames;
    stream.taken = d_wanted ? number == d_wanted : d_all || !number || number == d_guessed;
    return stream.taken;
}

std::vector<heard_stream> stream_selector::heard() const
{
    std::vector<heard_stream> streams;
    streams.reserve(d_heard.size());
    for (const auto& [number, stream] : d_heard)
        streams.push_back(stream);
    return streams;
}

std::string stream_selector::new_warning()
{
    const auto left_out = [](const auto& entry) { return !entry.second.taken; };
    if (d_warned || !d_guessed || std::none_of(d_heard.begin(), d_heard.end(), left_out))
        return {};
    d_warned = true;
    return "the signal has several streams, and only stream " + std::to_string(*d_guessed) +
           " is passed on; set the stream's number to choose";
}

} // namespace gr::apskshape
