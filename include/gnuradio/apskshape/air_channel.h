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

    //! The next samples start a stream through this one. Any thread may call it.
    virtual void set_channel(air::channel::sptr channel) = 0;
};

} // namespace gr::apskshape
