#pragma once

#include "modem/receiver.h"
#include "modem/transmitter.h"
#include <gnuradio/block.h>

namespace gr::apskshape
{

//! The block inside the hierarchical transmitters.
APSKSHAPE_API gr::block_sptr make_transmitter_block(const std::shared_ptr<transmitter>& core);

// The hierarchical receivers hold two blocks, because GNU Radio does not run a block whose output
// is full, and a live source must be read even then. No item passes from the first to the second:
// their connection only tells each that the other has ended.

APSKSHAPE_API gr::block_sptr make_receiver_input(const std::shared_ptr<receiver>& core);

//! Its outputs are the bytes and, optionally, the data symbols. It has the ports pdus and status.
APSKSHAPE_API gr::block_sptr make_receiver_output(const std::shared_ptr<receiver>& core,
                                                  std::function<void(segment)> on_segment);

} // namespace gr::apskshape
