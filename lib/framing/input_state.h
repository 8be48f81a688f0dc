#pragma once

#include <cstdint>

namespace gr::apskshape
{

//! What is known of the input that has not come yet.
enum class input_state : uint8_t { flowing, paused, ended };

} // namespace gr::apskshape
