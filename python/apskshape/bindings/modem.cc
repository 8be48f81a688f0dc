#include "bindings.h"
#include "sync/pulse_filter.h"
#include <gnuradio/apskshape/bch_code.h>
#include <gnuradio/apskshape/air_mode.h>
#include <gnuradio/apskshape/link_status.h>
#include <gnuradio/apskshape/payload.h>
#include <pybind11/functional.h>

namespace gr::apskshape
{
namespace
{

py::bytes to_bytes(const std::vector<uint8_t>& bytes)
{
    return { reinterpret_cast<const char*>(bytes.data()), bytes.size() };
}

std::vector<uint8_t> sized(const std::string& bytes, size_t expected)
{
    if (bytes.size() != expected)
        throw py::value_error("expected " + std::to_string(expected) + " bytes");
    return { bytes.begin(), bytes.end() };
}

void bind_framing(py::module_& module)
{
    py::class_<bch_code>(module, "BchCode")
        .def(py::init<size_t, int>())
        .def_property_readonly("message_bytes", &bch_code::message_bytes)
        .def("encode",
             [](const bch_code& self, const py::bytes& message) {
                 auto word = sized(message, self.message_bytes());
                 word.resize(self.codeword_bytes());
                 self.encode(word.data());
                 return to_bytes(word);
             })
        .def("decode", [](const bch_code& self, const py::bytes& received) -> py::object {
            auto word = sized(received, self.codeword_bytes());
            if (!without_gil([&] { return self.decode(word.data()); }))
                return py::none();
            word.resize(self.message_bytes());
            return to_bytes(word);
        });

    py::class_<air_mode, mode_table::entry>(module, "AirMode")
        .def(py::init<mode::sptr, std::string, int, int>())
        .def_property_readonly("id", &air_mode::id)
        .def_property_readonly("bch_errors", &air_mode::bch_errors)
        .def_property_readonly("payload_bytes", &air_mode::payload_bytes)
        .def_property_readonly("frame_symbols", &air_mode::frame_symbols);

    py::class_<mode_table, mode_table::sptr>(module, "ModeTable")
        .def(py::init<std::function<mode_table::entry(int)>>())
        .def("add", &mode_table::add);

    py::enum_<payload>(module, "Payload")
        .value("bytes", payload::bytes)
        .value("ts", payload::transport_stream)
        .value("pdus", payload::pdus);

    py::class_<segment>(module, "Segment")
        .def_property_readonly(
            "kind", [](const segment& self) { return py::str(py::cast(self.kind).attr("name")); })
        .def_property_readonly("data", [](const segment& self) { return to_bytes(self.data); })
        .def_readonly("stream", &segment::stream)
        .def_readonly("offset", &segment::offset)
        .def_readonly("last", &segment::last);

    py::class_<status_board, status_board::sptr>(module, "StatusBoard",
                                                 "The status that a receiver's blocks share.")
        .def(py::init<>())
        .def("read", [](status_board& self) {
            py::dict entries;
            self.read().for_each(
                [&](const char* name, const auto& value) { entries[name] = value; });
            return entries;
        });
}

} // namespace

void bind_modem(py::module_& module)
{
    bind_framing(module);
    module.def("pulse_peak_gain", [](double rolloff) { return pulse_filter(rolloff, 1).peak_gain(); });
}

} // namespace gr::apskshape
