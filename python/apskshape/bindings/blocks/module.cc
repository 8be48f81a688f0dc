#include "block_class.h"

PYBIND11_MODULE(_blocks, module)
{
    using namespace gr::apskshape;
    // These register the blocks' base classes, and the types of their arguments.
    py::module_::import("gnuradio.gr");
    py::module_::import("apskshape._native");
    bind_air_channel(module);
    bind_coding_blocks(module);
    bind_modem_blocks(module);
}
