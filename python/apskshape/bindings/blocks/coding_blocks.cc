#include "block_class.h"
#include <gnuradio/apskshape/coding_blocks.h>
#include <gnuradio/hier_block2.h>

namespace gr::apskshape
{

namespace
{

// A hierarchical block keeps both ends of each message connection alive, so one connected to its
// own port would never be freed, nor would its children. This gives it a pointer that does not own.
void expose_port(const gr::basic_block_sptr& parent, const gr::basic_block_sptr& child,
                 const std::string& port, bool output)
{
    auto& outer = dynamic_cast<gr::hier_block2&>(*parent);
    const gr::basic_block_sptr unowned(gr::basic_block_sptr(), &outer);
    outer.msg_connect(output ? child : unowned, port, output ? unowned : child, port);
}

} // namespace

void bind_coding_blocks(py::module_& module)
{
    module.def("expose_port", &expose_port);

    block_class<frame_encoder>(module, "frame_encoder").def(py::init(&frame_encoder::make));

    block_class<iterative_decoder>(module, "iterative_decoder")
        .def(py::init(&iterative_decoder::make))
        .def("set_n0", &iterative_decoder::set_n0)
        .def("set_max_iterations", &iterative_decoder::set_max_iterations);

    block_class<ldpc_encoder>(module, "ldpc_encoder", "Information bits to the codeword u.")
        .def(py::init(&ldpc_encoder::make), "mode"_a);

    block_class<ldpc_decoder>(module, "ldpc_decoder").def(py::init(&ldpc_decoder::make));

    block_class<shaping_encoder>(module, "shaping_encoder", "Shaping inputs d to codewords c.")
        .def(py::init(&shaping_encoder::make), "mode"_a);

    block_class<shaping_decoder>(module, "shaping_decoder",
                                 "La(c) and an optional La(d), to Le(d) and an optional Le(c).")
        .def(py::init(&shaping_decoder::make), "mode"_a, "exact"_a = true);

    block_class<apsk_mapper>(module, "apsk_mapper", "Label bits z to symbols.")
        .def(py::init(&apsk_mapper::make), "mode"_a);

    block_class<soft_demapper>(module, "soft_demapper",
                               "Symbols and an optional La(z), to Le(z). n0=None estimates it.")
        .def(py::init(&soft_demapper::make), "mode"_a, "n0"_a = py::none(), "exact"_a = true)
        .def("set_n0", &soft_demapper::set_n0, "n0"_a);

    block_class<interleaver>(module, "interleaver",
                             "'outer': u to v. 'inner': c to s1. With soft, the items are LLRs.")
        .def(py::init(&interleaver::make), "mode"_a, "which"_a, "inverse"_a = false,
             "soft"_a = false);

    block_class<bit_separator>(module, "bit_separator", "'v': v to d and s2. 'z': z to s1 and s2.")
        .def(py::init(&bit_separator::make), "mode"_a, "vector"_a, "soft"_a = false);

    block_class<bit_combiner>(module, "bit_combiner", "'v': d and s2 to v. 'z': s1 and s2 to z.")
        .def(py::init(&bit_combiner::make), "mode"_a, "vector"_a, "soft"_a = false);

    block_class<error_counter>(
        module, "error_counter",
        "Sent and decoded bits to counts of bit errors, frame errors, frames.")
        .def(py::init(&error_counter::make), "mode"_a)
        .def("bit_errors", &error_counter::bit_errors)
        .def("frame_errors", &error_counter::frame_errors)
        .def("frames", &error_counter::frames);
}

} // namespace gr::apskshape
