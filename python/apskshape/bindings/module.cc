#include "bindings.h"
#include <gnuradio/apskshape/api.h>

PYBIND11_MODULE(_native, module)
{
    using namespace gr::apskshape;
    module.attr("version") = APSKSHAPE_VERSION;
    py::register_exception<input_error>(module, "InputError", PyExc_ValueError).doc() =
        "The caller's mistake. The message names the cause and the fix.";
    bind_mode(module);
    bind_codec(module);
    bind_framing(module);
    bind_sync(module);
    bind_estimators(module);
    bind_channel(module);
    bind_modem(module);
}
