#include "bindings.h"
#include "search/frame_finder.h"
#include <gnuradio/apskshape/payload.h>

namespace gr::apskshape
{
namespace
{

//! The clear headers in a whole input, each with its frame's length.
auto look(frame_finder& finder, sample_span samples, bool stops_at_cut)
{
    std::vector<std::pair<frame_header, size_t>> frames;
    for (size_t at = 0; at < samples.count; at += frame_finder::samples_at_a_time) {
        const size_t count = std::min(samples.count - at, frame_finder::samples_at_a_time);
        finder.append(samples.part(at, count));
        const bool is_last = at + count == samples.count;
        while (const auto found =
                   finder.next(is_last ? input_state::ended : input_state::flowing)) {
            if (found->what == found_frame::kind::end)
                break;
            if (found->what == found_frame::kind::silence || found->header.tentative)
                continue;
            frames.emplace_back(found->header, found->length);
            if (stops_at_cut && found->cut_short) // no other header is inside it
                finder.restart();
        }
    }
    return frames;
}

} // namespace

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

    py::class_<frame_finder>(module, "Finder")
        .def(py::init<double, double, mode_table::sptr, std::optional<double>>())
        .def("look", [](frame_finder& self, const py::array& samples, bool stops_at_cut) {
            const sample_span span = span_of(samples);
            return without_gil([&] { return look(self, span, stops_at_cut); });
        });
    py::class_<front_end>(module, "FrontEnd")
        .def(py::init([](double sps, double rolloff) {
            return std::make_unique<front_end>(checked_sps(sps), rolloff);
        }))
        .def("read_next_header", [](front_end& self, const py::array& samples,
                                    const frame_header& last, double time, double reach) {
            const sample_buffer buffer(span_of(samples), 0);
            self.attach(buffer);
            const auto header = read_next_header(self, last, time, reach);
            return header && !header->tentative ? header : std::nullopt;
        });
}

} // namespace gr::apskshape
