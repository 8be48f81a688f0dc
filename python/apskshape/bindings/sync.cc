#include "bindings.h"
#include "search/scout.h"
#include <gnuradio/apskshape/payload.h>

namespace gr::apskshape
{

void bind_sync(py::module_& module)
{
    module.attr("min_sps") = min_sps;
    module.attr("max_pdu_bytes") = max_pdu_bytes;
    module.def("pulse_peak_gain",
               [](double rolloff) { return pulse_filter(rolloff, 1).peak_gain(); });

    py::class_<frame_header>(module, "Header", "A physical-layer header that was found.")
        .def_readonly("time", &frame_header::time, "Of its first symbol, in symbols.")
        .def_readonly("pilots", &frame_header::pilots)
        .def_readonly("identity", &frame_header::id)
        .def_property_readonly("snr_db",
                               [](const frame_header& self) { return -10 * std::log10(self.n0); })
        .def_property_readonly("inverted",
                               [](const frame_header& self) { return self.carrier.inverted; })
        .def_property_readonly("cfo_cycles_per_symbol", [](const frame_header& self) {
            return self.carrier.cycles_per_symbol * (self.carrier.inverted ? -1 : 1);
        });

    static constexpr auto fields = [](const sighting& frame) { // of `modem.receiver.Sighting`
        return py::make_tuple(frame.header.time, static_cast<size_t>(frame.length),
                              -10 * std::log10(frame.header.n0), frame.header.carrier.inverted);
    };
    py::class_<scout>(module, "Scout")
        .def(py::init<double, double, mode_table::sptr, std::optional<double>>())
        .def("look",
             [](scout& self, const py::array& samples) {
                 const sample_span span = span_of(samples);
                 py::list frames;
                 for (const sighting& frame : without_gil([&] { return self.look(span); }))
                     frames.append(fields(frame));
                 return frames;
             })
        .def("look_again", [](scout& self, const py::array& samples, double time, double reach) {
            const auto frame = self.look_again(span_of(samples), time, reach);
            return frame ? std::optional(fields(*frame)) : std::nullopt;
        });

    module.def("find_headers", [](const array<symbol>& samples, double sps, double rolloff) {
        const py::gil_scoped_release release;
        frame_finder finder(sps, rolloff, std::make_shared<mode_table>());
        finder.append({ samples.data(), static_cast<size_t>(samples.size()) });
        std::vector<frame_header> headers;
        while (const auto found = finder.next(input_state::ended))
            if (found->what != found_frame::kind::silence)
                headers.push_back(found->header);
        return headers;
    });
}

} // namespace gr::apskshape
