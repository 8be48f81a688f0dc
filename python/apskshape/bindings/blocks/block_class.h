#pragma once

#include "../bindings.h"
#include <gnuradio/block.h>

namespace gr::apskshape
{

template <class Block>
using block_class = py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>>;

void bind_air_channel(py::module_& module);
void bind_coding_blocks(py::module_& module);
void bind_modem_blocks(py::module_& module);

} // namespace gr::apskshape
