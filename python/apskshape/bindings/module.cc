#include "bindings.h"

PYBIND11_MODULE(_native, module)
{
    using namespace gr::apskshape;
    py::module_::import("gnuradio.gr"); // registers the blocks' base classes
    module.attr("version") = APSKSHAPE_VERSION;
    bind_mode(module);
    bind_codec(module);
    bind_coding_blocks(module);
    bind_modem(module);
}
