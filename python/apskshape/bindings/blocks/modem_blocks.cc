#include "block_class.h"
#include "blocks/link_blocks.h"
#include <gnuradio/apskshape/modem_blocks.h>
#include <pybind11/functional.h>

namespace gr::apskshape
{

void bind_modem_blocks(py::module_& module)
{
    block_class<baseband_framer>(module, "baseband_framer")
        .def(py::init(&baseband_framer::make))
        .def("_set_modes", &baseband_framer::set_modes)
        .def("frames", &baseband_framer::frames)
        .def("skipped_bytes", &baseband_framer::skipped_bytes);

    block_class<physical_framer>(module, "physical_framer").def(py::init(&physical_framer::make));

    block_class<pulse_shaper>(module, "pulse_shaper")
        .def(py::init(&pulse_shaper::make))
        .def("_set_amplitude", &pulse_shaper::set_amplitude)
        .def_static("peak_gain", &pulse_shaper::peak_gain);

    block_class<synchroniser>(module, "synchroniser")
        .def(py::init(&synchroniser::make))
        .def("_set_tune", &synchroniser::set_tune);

    block_class<physical_decoder>(module, "physical_decoder")
        .def(py::init(&physical_decoder::make))
        .def("set_max_iterations", &physical_decoder::set_max_iterations, "max_iterations"_a);

    module.def("transmitter_block", &make_transmitter_block);
    module.def("receiver_blocks", &make_receiver_blocks);

    block_class<baseband_deframer>(module, "baseband_deframer")
        .def(py::init(&baseband_deframer::make));
}

} // namespace gr::apskshape
