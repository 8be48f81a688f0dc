#include "bindings.h"
#include "framing/baseband.h"
#include "framing/pls.h"
#include <gnuradio/apskshape/bch_code.h>
#include <gnuradio/apskshape/air_mode.h>
#include <gnuradio/apskshape/link_status.h>
#include <gnuradio/apskshape/payload.h>
#include <pybind11/functional.h>

namespace gr::apskshape
{
namespace
{

std::vector<uint8_t> sized(const std::string& bytes, size_t expected)
{
    if (bytes.size() != expected)
        throw py::value_error("expected " + std::to_string(expected) + " bytes");
    return { bytes.begin(), bytes.end() };
}

} // namespace

void bind_framing(py::module_& module)
{
    py::class_<bch_code>(module, "BchCode")
        .def(py::init<size_t, int, bool>(), "bytes"_a, "errors"_a, "large_field"_a = false)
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

    py::enum_<mode_family>(module, "ModeFamily")
        .value("dvbs2", mode_family::dvbs2)
        .value("own", mode_family::own);

    py::class_<air_id>(module, "AirId", "What a frame's header says of its mode.")
        .def(py::init<mode_family, int>(), "family"_a, "number"_a)
        .def_readonly("family", &air_id::family)
        .def_readonly("number", &air_id::number)
        .def_property_readonly("tag", &air_id::tag, "The value of the stream tag mode_id.")
        .def_static("from_tag", &air_id::from_tag)
        .def("__hash__", &air_id::tag)
        .def("__eq__", [](air_id self, air_id other) { return self == other; }, py::is_operator());

    module.def("pls_frame_symbols", &pls::frame_symbols);
    module.def("pls_name", &pls::name);

    py::enum_<pilot_layout>(module, "Pilots")
        .value("blocks", pilot_layout::blocks)
        .value("spread", pilot_layout::spread)
        .value("lean", pilot_layout::lean);

    py::class_<air_mode, mode_table::entry>(module, "AirMode")
        .def(py::init<mode::sptr, std::string, air_id, int, pilot_layout, int>())
        .def_readonly_static("gold_codes", &air_mode::gold_codes)
        .def_property_readonly("gold", &air_mode::gold)
        .def_property_readonly("identity", &air_mode::identity)
        .def_property_readonly("id", &air_mode::id)
        .def_property_readonly("bch_errors", &air_mode::bch_errors)
        .def_property_readonly("baseband_bytes", &air_mode::baseband_bytes)
        .def_property_readonly("payload_bytes", &air_mode::payload_bytes)
        .def_property_readonly("frame_symbols",
                               py::overload_cast<>(&air_mode::frame_symbols, py::const_))
        .def("frame_symbols_with",
             py::overload_cast<pilot_layout>(&air_mode::frame_symbols, py::const_));

    py::class_<mode_table, mode_table::sptr>(module, "ModeTable")
        .def(py::init<std::function<mode_table::entry(int)>>())
        .def("add", &mode_table::add);

    py::enum_<payload>(module, "Payload")
        .value("bytes", payload::bytes)
        .value("ts", payload::transport_stream)
        .value("pdus", payload::pdus)
        .value("bbframes", payload::baseband_frames);

    module.def("data_bits", [](const std::string& header) {
        return baseband::data_bits(sized(header, baseband::header_bytes).data());
    });
    module.def("crc8", [](const std::string& bytes) {
        return baseband::crc8(reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size());
    });

    py::class_<segment>(module, "Segment")
        .def_property_readonly(
            "kind", [](const segment& self) { return py::str(py::cast(self.kind).attr("name")); })
        .def_property_readonly("data", [](const segment& self) { return to_bytes(self.data); })
        .def_readonly("stream", &segment::stream)
        .def_readonly("offset", &segment::offset)
        .def_readonly("last", &segment::last)
        .def_readonly("frames_missing", &segment::frames_missing)
        .def_readonly("follows", &segment::follows)
        .def_readonly("repeated", &segment::repeated)
        .def_readonly("container", &segment::container)
        .def_property_readonly("digest",
                               [](const segment& self) {
                                   return self.digest ? std::optional(to_bytes(*self.digest))
                                                      : std::nullopt;
                               })
        .def_property_readonly("pdus", [](const segment& self) {
            py::list pdus;
            for (const auto& pdu : self.pdus)
                pdus.append(to_bytes(pdu));
            return pdus;
        });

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

} // namespace gr::apskshape
