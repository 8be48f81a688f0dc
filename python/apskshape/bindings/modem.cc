#include "bindings.h"
#include "modem/receiver.h"
#include "modem/transmitter.h"
#include <utility>

namespace gr::apskshape
{
namespace
{

void bind_transmitter(py::module_& module)
{
    py::class_<transmitter, std::shared_ptr<transmitter>>(module, "Transmitter")
        .def(py::init([](const std::vector<mode_table::entry>& modes, payload kind, double sps,
                         double rolloff, double amplitude, bool fill, int lead_in, int64_t padding,
                         int container, std::optional<uint64_t> stream_id,
                         std::optional<pilot_layout> pilots, bool bursts) {
            return std::make_shared<transmitter>(
                modes, transmitter_options{ { kind, rolloff, fill, container, stream_id },
                                            sps,
                                            amplitude,
                                            lead_in,
                                            padding,
                                            pilots,
                                            bursts });
        }))
        .def("set_modes",
             [](transmitter& self, const std::vector<mode_table::entry>& modes) {
                 self.input().set_modes(modes);
             })
        .def("frames", [](transmitter& self) { return self.input().frames(); })
        .def("skipped_bytes", [](transmitter& self) { return self.input().skipped_bytes(); })
        .def("is_drained", [](transmitter& self) { return self.input().is_drained(); })
        .def("add",
             [](transmitter& self, const array<uint8_t>& bytes) {
                 return self.input().add(bytes.data(), bytes.size());
             })
        .def("add_pdu",
             [](transmitter& self, const array<uint8_t>& bytes) {
                 self.input().add_pdu(bytes.data(), bytes.size());
             })
        .def("add_frame",
             [](transmitter& self, const array<uint8_t>& bytes) {
                 self.input().add_frame(bytes.data(), bytes.size());
             })
        .def("next", [](transmitter& self, input_state input) {
            std::vector<symbol> samples;
            const bool made = without_gil([&] { return self.next(input, samples); });
            return made ? std::optional(to_array(samples)) : std::nullopt;
        });
}

void bind_receiver(py::module_& module)
{
    using milliseconds = receiver::milliseconds;
    // A worker never takes Python's lock, so it may be held while the workers are joined.
    py::class_<receiver, std::shared_ptr<receiver>>(module, "Receiver")
        .def(py::init([](double sps, double rolloff, const mode_table::sptr& modes,
                         int max_iterations, int threads, bool live, bool symbols,
                         std::optional<double> tune, std::optional<int> stream, bool whole_frames) {
            return std::make_shared<receiver>(receiver_options{ sps,
                                                                rolloff,
                                                                max_iterations,
                                                                threads,
                                                                live,
                                                                symbols,
                                                                tune,
                                                                { stream, whole_frames } },
                                              modes);
        }))
        .def("push",
             [](receiver& self, const array<symbol>& samples) {
                 return without_gil([&] { return self.push(samples.data(), samples.size()); });
             })
        .def("flush",
             [](receiver& self, input_state input) {
                 return without_gil([&] { return self.flush(input); });
             })
        .def("pull",
             [](receiver& self, int patience_ms) {
                 std::vector<segment> segments;
                 const py::gil_scoped_release release;
                 milliseconds patience(patience_ms);
                 while (auto next = self.pull(std::exchange(patience, {})))
                     if (next->payload)
                         segments.push_back(std::move(*next->payload));
                 return segments;
             })
        .def("streams",
             [](receiver& self) {
                 py::list streams;
                 for (const heard_stream& each : self.streams())
                     streams.append(py::dict("number"_a = each.number, "content"_a = each.content,
                                             "frames"_a = each.frames, "taken"_a = each.taken,
                                             "breaks"_a = each.breaks));
                 return streams;
             })
        .def("is_idle", [](receiver& self) { return self.queue().empty(); })
        .def("new_warning", [](receiver& self) { return self.queue().new_warning(); })
        .def("set_max_iterations",
             [](receiver& self, int limit) { self.queue().set_max_iterations(limit); })
        .def_property_readonly("board", &receiver::board);
}

} // namespace

void bind_modem(py::module_& module)
{
    py::enum_<input_state>(module, "Input")
        .value("flowing", input_state::flowing)
        .value("paused", input_state::paused)
        .value("ended", input_state::ended);
    bind_transmitter(module);
    bind_receiver(module);
}

} // namespace gr::apskshape
