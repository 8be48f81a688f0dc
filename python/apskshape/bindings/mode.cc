#include "bindings.h"
#include <gnuradio/apskshape/light_codewords.h>
#include <gnuradio/apskshape/mode.h>

namespace gr::apskshape
{

void bind_mode(py::module_& module)
{
    const auto tuple_of = [](auto getter) {
        return
            [getter](const constellation& self) { return py::tuple(py::cast((self.*getter)())); };
    };
    py::class_<constellation>(module, "Constellation")
        .def(py::init<int, std::vector<double>, int, double, std::vector<int>>())
        .def(py::init<std::vector<std::complex<double>>, std::vector<int>, double>())
        .def(py::init([](const std::vector<std::complex<double>>& points,
                         const std::vector<double>& probabilities) {
            return constellation(points).weighted(probabilities);
        }))
        .def_property_readonly("_has_axes",
                               [](const constellation& self) { return self.axes().has_value(); })
        .def_property_readonly("_is_split",
                               [](const constellation& self) { return self.split().has_value(); })
        .def_property_readonly("order", &constellation::order)
        .def_property_readonly("bits_per_symbol", &constellation::bits_per_symbol)
        .def_property_readonly("symmetry", &constellation::symmetry,
                               "4 if a quarter turn leaves the set of points unchanged, or else 2.")
        .def_property_readonly("g", &constellation::g)
        .def_property_readonly("p0", &constellation::p0)
        .def_property_readonly("gamma", tuple_of(&constellation::gamma))
        .def_property_readonly("labels", tuple_of(&constellation::labels))
        .def_property_readonly("shaped_positions", tuple_of(&constellation::shaped_positions))
        .def_property_readonly("unshaped_positions", tuple_of(&constellation::unshaped_positions))
        .def_property_readonly("points",
                               [](const constellation& self) { return to_array(self.points()); })
        .def_property_readonly(
            "probabilities",
            [](const constellation& self) { return to_array(self.probabilities()); })
        .def("_map", [](const constellation& self, const array<uint8_t>& bits) {
            const auto count = rows_of(bits, self.bits_per_symbol());
            array<symbol> out(count);
            without_gil([&] { self.map(bits.data(), count, out.mutable_data()); });
            return out;
        });

    py::class_<shaping_code>(module, "ShapingCode")
        .def(py::init<int, int, std::vector<uint32_t>>())
        .def_property_readonly("n", &shaping_code::n)
        .def_property_readonly("k", &shaping_code::k)
        .def_property_readonly("p0", &shaping_code::p0)
        .def_property_readonly("codewords", &shaping_code::codewords)
        .def("_encode", [](const shaping_code& self, const array<uint8_t>& messages) {
            const auto blocks = rows_of(messages, self.k());
            array<uint8_t> out({ blocks, py::ssize_t{ self.n() } });
            without_gil([&] { self.encode(messages.data(), blocks, out.mutable_data()); });
            return out;
        });

    using matcher = distribution_matcher;
    py::class_<matcher>(module, "Matcher")
        .def(py::init<int, int, std::vector<int>, matcher::weight_rows, int>())
        .def_readonly_static("max_weight", &matcher::max_weight)
        .def_property_readonly("symbols", &matcher::symbols)
        .def_property_readonly("bits", &matcher::bits)
        .def_property_readonly("positions", &matcher::positions)
        .def_property_readonly("weights", &matcher::weights)
        .def_property_readonly("spare_bits", &matcher::spare_bits)
        .def_property_readonly("probabilities",
                               [](const matcher& self) { return to_array(self.probabilities()); })
        .def("label_probabilities", &matcher::label_probabilities)
        .def("_convert", [](const matcher& self, const array<uint8_t>& in, bool matches) {
            const auto frames = rows_of(in, matches ? self.bits() : self.symbols());
            array<uint8_t> out({ frames, py::ssize_t{ matches ? self.symbols() : self.bits() } });
            const auto convert = matches ? &matcher::match : &matcher::dematch;
            without_gil([&] {
                for (py::ssize_t frame = 0; frame < frames; ++frame)
                    (self.*convert)(in.data(frame), out.mutable_data(frame));
            });
            return out;
        });
    module.def("plain_data_bits", &plain_data_bits);

    py::class_<ldpc_code>(module, "LdpcCode")
        .def(py::init<int, ldpc_code::address_table, int>())
        .def(py::init([](int n, const ldpc_code::check_list& checks) {
            return without_gil([&] { return ldpc_code::from_checks(n, checks); });
        }))
        .def_property_readonly("is_eira", &ldpc_code::is_eira, "Whether it has an address table.")
        .def_property_readonly("checks", &ldpc_code::checks, "The bits of each check.")
        .def_property_readonly(
            "information_positions",
            [](const ldpc_code& self) { return to_array(self.information_positions()); },
            "Where the information bits stand in a codeword.")
        .def_readonly_static("max_length", &ldpc_code::max_length)
        .def_readonly_static("max_degree", &ldpc_code::max_degree)
        .def_property_readonly("n", &ldpc_code::n)
        .def_property_readonly("k", &ldpc_code::k)
        .def_property_readonly("group_size", &ldpc_code::group_size)
        .def_property_readonly("table", &ldpc_code::table)
        .def_property_readonly(
            "grouped_positions",
            [](const ldpc_code& self) { return to_array(self.grouped_positions()); })
        .def("_encode", [](const ldpc_code& self, const array<uint8_t>& bits) {
            const auto frames = rows_of(bits, self.k());
            array<uint8_t> out({ frames, py::ssize_t{ self.n() } });
            without_gil([&] {
                for (py::ssize_t frame = 0; frame < frames; ++frame)
                    self.encode(bits.data(frame), out.mutable_data(frame));
            });
            return out;
        });

    module.def("light_codewords", &light_codewords);

    py::class_<frame_layout>(module, "FrameLayout")
        .def_readonly("symbols", &frame_layout::symbols)
        .def_readonly("shaping_blocks", &frame_layout::shaping_blocks)
        .def_readonly("shaping_inputs", &frame_layout::shaping_inputs)
        .def_readonly("shaping_outputs", &frame_layout::shaping_outputs)
        .def_readonly("unshaped_bits", &frame_layout::unshaped_bits);
    module.def("fit_frame", &fit_frame);

    py::class_<mode, mode::sptr>(module, "Mode")
        .def(py::init([](const constellation& points, const std::optional<shaping_code>& shaping,
                         const ldpc_code& ldpc, const array<uint32_t>& outer,
                         const array<uint32_t>& inner, int filler_bits,
                         const std::optional<matcher>& matching) {
            const auto listed = [](const array<uint32_t>& indices) {
                return std::vector(indices.data(), indices.data() + indices.size());
            };
            return std::make_shared<mode>(points, shaping, ldpc, listed(outer), listed(inner),
                                          filler_bits, matching);
        }))
        .def_property_readonly("filler_bits", &mode::filler_bits,
                               "Zeros that fill the last symbols.")
        .def_property_readonly("k", &mode::k, "Data bits a frame.")
        .def_property_readonly("n", &mode::n, "LDPC code bits a frame.")
        .def_property_readonly("symbols", &mode::symbols, "Symbols a frame.")
        .def_property_readonly("rate", &mode::rate, "Information bits a symbol.")
        .def_property_readonly("layout", &mode::layout)
        .def_property_readonly(
            "outer_indices", [](const mode& self) { return to_array(self.outer()); },
            "v = u[outer_indices]")
        .def_property_readonly(
            "inner_indices", [](const mode& self) { return to_array(self.inner()); },
            "s1 = c[inner_indices]");
}

} // namespace gr::apskshape
