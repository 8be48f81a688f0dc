#pragma once

#include <gnuradio/apskshape/link_status.h>
#include <gnuradio/basic_block.h>

namespace gr::apskshape
{

//! A block's "status" port, over a board that it may share with other blocks.
class status_port
{
public:
    status_port(gr::basic_block& block, const status_board::sptr& board)
        : d_block(block), d_board(board ? board : std::make_shared<status_board>())
    {
        block.message_port_register_out(d_name);
    }

    template <class Change>
    link_status update(Change change)
    {
        return d_board->update(change);
    }

    const status_board::sptr& board() const { return d_board; }
    void publish(const link_status& status);

private:
    const pmt::pmt_t d_name = pmt::mp("status");
    gr::basic_block& d_block;
    status_board::sptr d_board;
};

} // namespace gr::apskshape
