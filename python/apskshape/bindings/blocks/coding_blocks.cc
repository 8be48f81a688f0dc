#include "block_class.h"
#include <gnuradio/apskshape/coding_blocks.h>
#include <gnuradio/apskshape/fec_definitions.h>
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

//! The overload of `make` whose first argument is a `First`.
template <class First, class Block, class... Rest>
auto taking(std::shared_ptr<Block> (*make)(const First&, Rest...))
{
    return py::init(make);
}

} // namespace

void bind_coding_blocks(py::module_& module)
{
    module.def("expose_port", &expose_port);
    // Python has one of the pointers, and this call another.
    module.def("is_in_flowgraph",
               [](const gr::basic_block_sptr& block) { return block.use_count() > 2; });

    py::class_<stream_options>(module, "StreamOptions").def(py::init<std::string, bool>());
    py::class_<data_options>(module, "DataOptions").def(py::init<bool, bool>());

    block_class<frame_encoder>(module, "frame_encoder").def(py::init(&frame_encoder::make));

    block_class<iterative_decoder>(module, "iterative_decoder")
        .def(py::init(&iterative_decoder::make))
        .def("set_n0", &iterative_decoder::set_n0)
        .def("set_max_iterations", &iterative_decoder::set_max_iterations);

    block_class<matcher>(module, "matcher").def(py::init(&matcher::make));
    block_class<dematcher>(module, "dematcher")
        .def(py::init(&dematcher::make))
        .def("failed_frames", &dematcher::failed_frames);

    block_class<ldpc_encoder>(module, "ldpc_encoder").def(taking<ldpc_code>(&ldpc_encoder::make));

    block_class<ldpc_decoder>(module, "ldpc_decoder")
        .def(taking<ldpc_code>(&ldpc_decoder::make))
        .def("_set_max_iterations", &ldpc_decoder::set_max_iterations);

    block_class<shaping_encoder>(module, "shaping_encoder")
        .def(taking<mode::sptr>(&shaping_encoder::make))
        .def(taking<shaping_code>(&shaping_encoder::make));

    block_class<shaping_decoder>(module, "shaping_decoder")
        .def(taking<mode::sptr>(&shaping_decoder::make))
        .def(taking<shaping_code>(&shaping_decoder::make));

    block_class<apsk_mapper>(module, "apsk_mapper")
        .def(taking<mode::sptr>(&apsk_mapper::make))
        .def(taking<std::vector<symbol>>(&apsk_mapper::make));

    block_class<soft_demapper>(module, "soft_demapper")
        .def(taking<mode::sptr>(&soft_demapper::make))
        .def(taking<constellation>(&soft_demapper::make))
        .def(taking<std::vector<symbol>>(&soft_demapper::make))
        .def("_set_n0", &soft_demapper::set_n0);

    block_class<interleaver>(module, "interleaver").def(py::init(&interleaver::make));
    block_class<bit_separator>(module, "bit_separator").def(py::init(&bit_separator::make));
    block_class<bit_combiner>(module, "bit_combiner").def(py::init(&bit_combiner::make));

    block_class<error_counter>(module, "error_counter")
        .def(py::init(&error_counter::of_frames))
        .def("bit_errors", &error_counter::bit_errors)
        .def("frame_errors", &error_counter::frame_errors)
        .def("frames", &error_counter::frames);

    // Their caller imports gnuradio.fec, which registers what they return.
    module.def("ldpc_encoder_definition", &make_ldpc_encoder_definition);
    module.def("ldpc_decoder_definition", &make_ldpc_decoder_definition);
}

} // namespace gr::apskshape
