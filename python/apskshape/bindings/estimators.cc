#include "bindings.h"
#include "modem/demodulator.h"
#include "equaliser/impulses.h"
#include "equaliser/iq_imbalance.h"
#include <algorithm>

namespace gr::apskshape
{
namespace
{

template <class T>
std::vector<T> to_vector(const array<T>& items, py::ssize_t least = 1)
{
    if (items.ndim() != 1 || items.size() < least)
        throw py::value_error("expected a flat array of " + std::to_string(least) +
                              " or more items");
    return { items.data(), items.data() + items.size() };
}

sample_buffer to_buffer(const array<symbol>& samples)
{
    sample_buffer buffer;
    buffer.append(samples.data(), samples.size());
    return buffer;
}

template <class T>
void fill_from(const array<T>& items, std::vector<T>& out)
{
    if (static_cast<size_t>(items.size()) != out.size())
        throw py::value_error("expected " + std::to_string(out.size()) + " items");
    std::copy_n(items.data(), out.size(), out.begin());
}

void bind_cleaning(py::module_& module)
{
    module.def(
        "remove_tones",
        [](const array<symbol>& samples) {
            auto items = to_vector(samples);
            const removed_tones removed = tone_canceller().remove(items.data(), items.size());
            return py::make_tuple(to_array(items), removed.count);
        },
        "What is left, and how many tones there were.");

    module.def(
        "blank_impulses",
        [](const array<symbol>& symbols) {
            auto items = to_vector(symbols, physical::longest_header);
            std::vector<float> usable(items.size(), 1);
            blank_impulses(items.data(), 1, usable);
            return to_array(usable);
        },
        "0 for each symbol that is blanked, and 1 for the others.");

    module.def(
        "remove_receiver_image",
        [](const array<symbol>& samples) {
            sample_buffer buffer = to_buffer(samples);
            const symbol image = remove_receiver_image(buffer);
            return py::make_tuple(array<symbol>(samples.size(), buffer.at(0)), image);
        },
        "The samples without w conj(x), and w.");

    module.def("clipped_share",
               [](const array<symbol>& samples) { return clipped_share(to_buffer(samples)); });
}

void bind_tracking(py::module_& module)
{
    py::class_<motion>(module, "Motion")
        .def(py::init<double, double, double, double>(), "walk"_a = 0, "drift"_a = 0, "slope"_a = 0,
             "acceleration"_a = 0)
        .def_readonly("walk", &motion::walk)
        .def_readonly("drift", &motion::drift);
    py::class_<series>(module, "Series")
        .def(py::init([](double step, const array<double>& values, const array<double>& weights) {
            std::vector<double> given = to_vector(values), sureness(given.size());
            fill_from(weights, sureness);
            series measured = { step, {} };
            for (size_t i = 0; i < given.size(); ++i)
                measured.points.push_back({ given[i], sureness[i] });
            return measured;
        }))
        .def("log_likelihood", &log_likelihood)
        .def("likeliest_motion", &likeliest_motion)
        .def("smooth", [](const series& self, const motion& model) {
            const smoothed result = smooth(self, model);
            return py::make_tuple(to_array(result.values), to_array(result.variances));
        });

    module.def(
        "fit_clock",
        [](const array<symbol>& samples, double sps, const air_mode& mode,
           const frame_header& header) {
            const sample_buffer buffer = to_buffer(samples);
            const physical::frame_format format(mode, header.pilots);
            front_end input(sps, 0.2);
            input.attach(buffer);
            input.tune(header.time - frame_margin, input.end_time() + frame_margin, header.carrier);
            const symbol_clock clock =
                fit_clock(input, format, header, search_period(input, format, header), 0.3);
            return std::pair(clock.start, clock.period);
        },
        "The time of a frame's first symbol, and the symbols' period.");

    module.def(
        "read_band_edges",
        [](const array<symbol>& samples, double sps, const frame_header& header, size_t symbols) {
            const sample_buffer buffer = to_buffer(samples);
            if (symbols < 1024 || symbols > buffer.size())
                throw py::value_error("expected 1024 or more symbols, all within the samples");
            front_end input(sps, 0.2);
            input.attach(buffer);
            input.tune(header.time - frame_margin, input.end_time() + frame_margin, header.carrier);
            band_edges edges;
            edges.load(input, header, symbols);
            const symbol_clock clock = edges.find_clock(0.2, std::nullopt);
            return py::make_tuple(clock.start, clock.period, edges.find_rolloff(clock, 0.2));
        },
        "The time of a frame's first symbol, the symbols' period and the roll-off, without "
        "pilots.");

    py::class_<frame_tracker>(module, "Tracker",
                              "Gain, phase and noise, from one sample per symbol.")
        .def(py::init<const air_mode&, pilot_layout>())
        .def(
            "frame",
            [](const frame_tracker& self, const array<symbol>& data) {
                std::vector<symbol> given(self.data_symbols()), frame(self.format().length());
                fill_from(data, given);
                self.format().assemble(given.data(), frame.data());
                return to_array(frame);
            },
            "The frame that holds these data symbols.")
        .def("acquire",
             [](frame_tracker& self, const array<symbol>& frame, double n0) {
                 fill_from(frame, self.signal.symbols);
                 std::fill(self.signal.usable.begin(), self.signal.usable.end(), 1);
                 self.removes_image = true;
                 self.set_compression(0);
                 self.acquire(n0, {});
             })
        .def("trace_if_needed", &frame_tracker::trace_if_needed)
        .def("other_courses",
             [](frame_tracker& self) {
                 py::list courses;
                 for (const carrier_course& course : self.other_courses())
                     courses.append(py::make_tuple(course.log_likelihood, to_array(course.phases)));
                 return courses;
             })
        .def("follow", [](frame_tracker& self) { self.follow(nullptr); })
        .def_property_readonly(
            "phases", [](const frame_tracker& self) { return to_array(self.phase().phases); })
        .def_property_readonly("walk",
                               [](const frame_tracker& self) { return self.phase().walk(); })
        .def_property_readonly("compression", &frame_tracker::compression)
        .def_property_readonly("image", &frame_tracker::image)
        .def_property_readonly("confirmed", &frame_tracker::is_confirmed)
        .def_property_readonly(
            "data",
            [](const frame_tracker& self) {
                const auto count = static_cast<py::ssize_t>(self.data_symbols());
                return py::make_tuple(array<symbol>(count, self.observed().received),
                                      array<float>(count, self.observed().weights));
            },
            "The data symbols at unit gain, and 1/N0 for each.");

    module.def("soft_symbols", [](const constellation& points, const array<symbol>& received,
                                  const array<float>& weights, const array<float>& priors) {
        const std::vector<symbol> y = to_vector(received, 16);
        std::vector<float> sureness(y.size()), llrs(y.size() * points.bits_per_symbol());
        fill_from(weights, sureness);
        fill_from(priors, llrs);
        soft_symbols soft;
        estimate_symbols({ y.data(), sureness.data(), points.points().data() }, y.size(),
                         points.bits_per_symbol(), llrs.data(), soft);
        return py::make_tuple(to_array(soft.mean), to_array(soft.energy), to_array(soft.cubic),
                              to_array(soft.square_energy));
    });
}

} // namespace

// Each of the receiver's estimators alone, for its tests.
void bind_estimators(py::module_& parent)
{
    py::module_ module = parent.def_submodule("estimators");
    bind_cleaning(module);
    bind_tracking(module);
    module.def(
        "equalise",
        [](const array<symbol>& oversampled, const array<symbol>& sent, double n0, bool varying) {
            std::vector<symbol> symbols = to_vector(sent), items(2 * symbols.size());
            fill_from(oversampled, items);
            frame_spectra spectra;
            spectra.load(items.data(), symbols.size(), 0);
            channel_estimator channel(0.2);
            for (int pass = 0; pass < 2; ++pass)
                channel.estimate(spectra, symbols.data(), 1, varying);
            equaliser().run(spectra, channel, std::vector<double>(spectra.blocks(), n0),
                            symbols.data());
            const echo_profile echoes = channel.profile();
            return py::make_tuple(to_array(symbols), echoes.share, echoes.spread);
        },
        "A matched filter's output at 2 samples per symbol to symbols, the echoes' share, and "
        "their spread.");
}

} // namespace gr::apskshape
