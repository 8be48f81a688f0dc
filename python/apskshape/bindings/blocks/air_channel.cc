#include "block_class.h"
#include <gnuradio/apskshape/air_channel.h>

namespace gr::apskshape
{

void bind_air_channel(py::module_& module)
{
    block_class<air_channel>(module, "air_channel")
        .def(py::init(&air_channel::make))
        .def("_set_channel", &air_channel::set_channel);
}

} // namespace gr::apskshape
