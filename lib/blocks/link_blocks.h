#pragma once

#include "modem/receiver.h"
#include "modem/transmitter.h"
#include <gnuradio/block.h>

namespace gr::apskshape
{

//! Changes the transmitter to the mode of this name. Returns why it cannot, or else nothing.
using mode_switch = std::function<std::string(const std::string& name)>;

//! The block inside the hierarchical transmitters. It has the ports mode, pdus and ready.
APSKSHAPE_API gr::block_sptr make_transmitter_block(const std::shared_ptr<transmitter>& core,
                                                    mode_switch switch_to);

// The hierarchical receivers hold two blocks, because GNU Radio does not run a block whose output
// is full, and a live source must be read even then. No item passes from the first to the second:
// their connection only tells each that the other has ended.

/*!
 * The second's outputs are the bytes and, optionally, the data symbols. It has the ports pdus and
 * status.
 * \param sample_rate  in Hz, for the times of PDUs; 0 leaves it to the tag rx_rate
 */
APSKSHAPE_API std::pair<gr::block_sptr, gr::block_sptr>
make_receiver_blocks(const std::shared_ptr<receiver>& core, std::function<void(segment)> on_segment,
                     double sps, double sample_rate);

} // namespace gr::apskshape
