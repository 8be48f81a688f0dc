#include "bindings.h"
#include "framing/outer_code.h"
#include "framing/pls.h"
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
        .def("set_amplitude", &transmitter::set_amplitude)
        .def("frames", [](transmitter& self) { return self.input().frames(); })
        .def("skipped_bytes", [](transmitter& self) { return self.input().skipped_bytes(); })
        .def("dropped_pdus", [](transmitter& self) { return self.input().dropped_pdus(); })
        .def("set_queue_bytes",
             [](transmitter& self, int bytes) { self.input().set_queue_bytes(bytes); })
        .def("set_on_air", &transmitter::set_on_air)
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
            return made ? std::optional(to_array(std::move(samples))) : std::nullopt;
        });
}

//! The fields of `modem.Frame`.
py::dict describe(const reception& frame, const py::object& segment)
{
    py::dict status;
    frame.status.for_each([&](const char* name, const auto& value) { status[name] = value; });
    py::list paths;
    for (const echo_path& path : frame.paths)
        paths.append(py::make_tuple(path.delay, path.gain));
    const bool is_kept = frame.symbols.mode && frame.decoded.bytes;
    return py::dict(
        "time_symbols"_a = frame.header.time,
        "length_symbols"_a = frame.mode ? frame.mode->frame_symbols(frame.header.pilots) : 0,
        "mode_id"_a = frame.header.id.tag(),
        "mode"_a = frame.mode ? frame.mode->name() : frame.status.mode,
        "good"_a = frame.decoded.bytes.has_value(),
        "surveyed"_a = frame.measured.findings.has_value(), "status"_a = status,
        "segment"_a = segment, "symbols"_a = to_array(frame.symbols.items), "paths"_a = paths,
        "baseband"_a = to_bytes(is_kept ? *frame.decoded.bytes : std::vector<uint8_t>()));
}

//! The fields of `modem.outcomes.Outcome`, and with `in_full` those of the frame.
py::tuple describe(reception& heard, bool in_full)
{
    const frame_gap& gap = heard.gap;
    const py::object segment = py::cast(std::move(heard.payload));
    const frame_fate fate = heard.last_word;
    const bool is_frame = fate != frame_fate::no_frame && fate != frame_fate::dummy;
    return py::make_tuple(fate, segment, is_frame ? heard.header.id.tag() : -1,
                          py::make_tuple(gap.lost, gap.absent, gap.stray_symbols, gap.overlaps),
                          heard.what == found_frame::kind::end,
                          is_frame && in_full ? py::object(describe(heard, segment)) : py::none());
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
        .def("set_tune", &receiver::set_tune)
        .def("push",
             [](receiver& self, const py::array& samples) {
                 const sample_span span = span_of(samples);
                 return without_gil([&] { return self.push(span); });
             })
        .def("flush",
             [](receiver& self, input_state input) {
                 return without_gil([&] { return self.flush(input); });
             })
        .def("pull",
             [](receiver& self, int patience_ms, bool in_full) {
                 py::list outcomes;
                 milliseconds patience(patience_ms);
                 while (auto next =
                            without_gil([&] { return self.pull(std::exchange(patience, {})); }))
                     outcomes.append(describe(*next, in_full));
                 return outcomes;
             })
        .def("streams",
             [](receiver& self) {
                 py::list streams;
                 for (const heard_stream& each : self.streams())
                     streams.append(py::dict("number"_a = each.number, "content"_a = each.content,
                                             "frames"_a = each.frames, "taken"_a = each.taken,
                                             "breaks"_a = each.breaks,
                                             "readable"_a = each.readable));
                 return streams;
             })
        .def("is_in_frame", &receiver::is_in_frame)
        .def("wait_for_batch",
             [](receiver& self, int patience_ms) {
                 const py::gil_scoped_release release;
                 self.queue().wait_for_batch(milliseconds(patience_ms));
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
    py::enum_<frame_fate>(module, "Fate", "What became of a frame that was found.")
        .value("no_frame", frame_fate::no_frame)
        .value("dummy", frame_fate::dummy)
        .value("delivered", frame_fate::delivered)
        .value("other_stream", frame_fate::other_stream)
        .value("repeated", frame_fate::repeated)
        .value("unknown_payload", frame_fate::unknown_payload)
        .value("failed", frame_fate::failed)
        .value("wrong_pilots", frame_fate::wrong_pilots)
        .value("cut_short", frame_fate::cut_short)
        .value("unknown_mode", frame_fate::unknown_mode)
        .value("unsupported_mode", frame_fate::unsupported_mode)
        .value("newer_format", frame_fate::newer_format);
    module.def("information_bits", [](const air_mode& mode, const std::string& frame) {
        if (frame.size() != mode.baseband_bytes())
            throw py::value_error("that is no baseband frame of this mode");
        std::vector<uint8_t> bits(mode.coding()->k());
        outer_code(mode).encode(reinterpret_cast<const uint8_t*>(frame.data()), bits.data());
        return to_array(bits);
    });
    bind_transmitter(module);
    bind_receiver(module);
}

} // namespace gr::apskshape
