#pragma once

#include <gnuradio/apskshape/channel.h>
#include <gnuradio/block.h>

namespace gr::apskshape
{

//! Passes complex samples through `channel`, and its tail too when they end. It drops tags.
class APSKSHAPE_API air_channel : virtual public gr::block
{
public:
    static std::shared_ptr<air_channel> make(air::channel::sptr channel);
};

} // namespace gr::apskshape
