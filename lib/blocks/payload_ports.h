#pragma once

#include "output_queue.h"
#include <gnuradio/apskshape/payload.h>

namespace gr::apskshape
{

//! Gives a segment to a block's output, its port "pdus" and its callback.
class payload_ports
{
public:
    payload_ports(gr::block& block, std::function<void(segment)> on_segment);

    //! Returns false if the callback has thrown, which is logged. The block should then end.
    //! \param metadata  of the segment's PDUs
    bool deliver(segment part, output_queue<uint8_t>& bytes,
                 const pmt::pmt_t& metadata = pmt::make_dict());

    //! The next segment starts a new input.
    void restart() { d_next.reset(); }

private:
    const pmt::pmt_t d_pdus = pmt::mp("pdus");
    gr::block& d_block;
    std::function<void(segment)> d_on_segment;
    //! The stream and the offset that would carry on from the last bytes.
    std::optional<std::pair<uint64_t, uint64_t>> d_next;
};

} // namespace gr::apskshape
