#include "bindings.h"
#include "carrier/carrier_recovery.h"
#include "equaliser/band_edges.h"
#include "equaliser/equaliser.h"
#include "equaliser/impulses.h"
#include "equaliser/iq_imbalance.h"
#include "equaliser/tones.h"
#include "search/frame_finder.h"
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
            const removed_tones removed = remove_tones(items.data(), items.size());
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
            std::vector<symbol> buffer = to_vector(samples);
            const symbol image = remove_receiver_image(buffer);
            return py::make_tuple(array<symbol>(samples.size(), buffer.data()), image);
        },
        "The samples without w conj(x), and w.");

    module.def("clipped_share",
               [](const array<symbol>& samples) { return clipped_share(to_vector(samples)); });
}

void bind_tracking(py::module_& module)
{
    py::class_<motion>(module, "Motion")
        .def(py::init<double, double, double>(), "walk"_a = 0, "drift"_a = 0, "slope"_a = 0)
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
        "find_clock",
        [](const array<symbol>& samples, double sps, const air_mode& mode,
           const frame_header& header) {
            const sample_buffer buffer({ samples.data(), static_cast<size_t>(samples.size()) }, 0);
            const physical::frame_format format(mode, header.pilots);
            front_end input(sps, band_edges::wide_rolloff);
            input.attach(buffer);
            input.tune(header.time - frame_margin, input.end_time() + frame_margin, header.carrier);
            const band_edges edges(input, header.time, format.length());
            const symbol_clock clock = edges.find_clock(0.2, header.n0);
            return py::make_tuple(clock.start, clock.period, edges.find_rolloff(clock, 0.2));
        },
        "The time of a frame's first symbol, the symbols' period and the roll-off.");

    module.def("soft_symbols", [](const constellation& points, const array<symbol>& received,
                                  const array<float>& weights, const array<float>& priors) {
        const std::vector<symbol> y = to_vector(received, 16);
        std::vector<float> sureness(y.size()), llrs(y.size() * points.bits_per_symbol());
        fill_from(weights, sureness);
        fill_from(priors, llrs);
        soft_symbols soft;
        estimate_symbols({ y.data(), sureness.data(), points.points().data() }, y.size(), points,
                         llrs.data(), soft);
        return py::make_tuple(to_array(soft.mean), to_array(soft.energy), to_array(soft.cubic),
                              to_array(soft.square_energy));
    });
}

//! One frame at one sample per symbol, and what the carrier's stages need for it.
struct carrier_bench {
    carrier_bench(const air_mode& mode, pilot_layout pilots) : model(mode, pilots) {}

    frame_signal signal_of(const array<symbol>& symbols) const
    {
        const size_t length = model.format.length();
        frame_signal signal = { &model, to_vector(symbols), std::vector<float>(symbols.size(), 1),
                                std::vector<double>(intervals_in(length), 1) };
        signal.symbols.resize(length);
        signal.usable.resize(length);
        return signal;
    }

    corrected_frame correct(const frame_signal& signal, const carrier_estimate& estimate) const
    {
        if (estimate.phase.phases.size() != signal.noise_gains.size())
            throw py::value_error("the estimate is of another frame");
        corrected_frame frame;
        remove_carrier(signal, estimate, frame);
        frame.image = remove_transmitter_image(frame.symbols, frame.weights);
        extract_data(model, estimate.compression, frame);
        return frame;
    }

    frame_model model;
    harmonics_cache harmonics;
};

void bind_carrier(py::module_& module)
{
    using estimate = carrier_estimate;
    using symbols = const array<symbol>&;
    py::class_<estimate>(module, "Estimate")
        .def_property_readonly("phases", [](const estimate& e) { return to_array(e.phase.phases); })
        .def_property_readonly("walk", [](const estimate& e) { return std::sqrt(e.phase.walk); })
        .def_property_readonly("score", [](const estimate& e) { return e.phase.log_likelihood; })
        .def_property_readonly("powers", [](const estimate& e) { return to_array(e.level.total); })
        .def_property_readonly("noises", [](const estimate& e) { return to_array(e.level.noise); })
        .def_readonly("compression", &estimate::compression)
        .def_readonly("has_pilots", &estimate::has_pilots);

    py::class_<carrier_bench>(module, "Carrier", "Symbols that a frame lacks count as unusable.")
        .def(py::init<const air_mode&, pilot_layout>())
        .def(
            "frame",
            [](const carrier_bench& self, symbols data) {
                std::vector<symbol> given(self.model.positions.size()),
                    frame(self.model.format.length());
                fill_from(data, given);
                self.model.format.assemble(given.data(), frame.data());
                return to_array(frame);
            },
            "The frame that holds these data symbols. Without pilots, the next header follows.")
        .def(
            "frequencies",
            [](const carrier_bench& self, symbols frame, double n0) {
                std::vector<std::pair<double, double>> found;
                for (const auto& each :
                     frequency_search(self.signal_of(frame), n0, {}).hypotheses(0))
                    found.emplace_back(each.frequency, each.rate);
                return found;
            },
            "The frequencies and their rates of change that the known symbols allow.")
        .def("acquire",
             [](carrier_bench& self, symbols frame, double n0) {
                 return acquire_carrier(self.signal_of(frame), {}, n0, self.harmonics);
             })
        .def("other_candidates",
             [](carrier_bench& self, symbols frame, const estimate& present) {
                 const frame_signal signal = self.signal_of(frame);
                 self.correct(signal, present);
                 return other_candidates(signal, {}, present, self.harmonics);
             })
        .def("refine",
             [](const carrier_bench& self, symbols frame, const estimate& present) {
                 const frame_signal signal = self.signal_of(frame);
                 const corrected_frame corrected = self.correct(signal, present);
                 soft_symbols soft;
                 estimate_symbols(corrected.weighed(), corrected.data.size(), self.model.points,
                                  self.model.priors.data(), soft);
                 return refine_carrier(signal, present, corrected, soft);
             })
        .def(
            "correct",
            [](const carrier_bench& self, symbols frame, const estimate& present) {
                const corrected_frame out = self.correct(self.signal_of(frame), present);
                return py::make_tuple(to_array(out.data), to_array(out.capped_weights), out.image);
            },
            "The data symbols at unit gain, 1/N0 for each, and the transmitter's image.");
}

} // namespace

// Each of the receiver's estimators alone, for its tests.
void bind_estimators(py::module_& parent)
{
    py::module_ module = parent.def_submodule("estimators");
    bind_cleaning(module);
    bind_tracking(module);
    bind_carrier(module);
    module.def(
        "equalise",
        [](const array<symbol>& oversampled, const array<symbol>& sent, double n0, bool varying) {
            std::vector<symbol> symbols = to_vector(sent), items(2 * symbols.size());
            fill_from(oversampled, items);
            const frame_spectra spectra(items.data(), symbols.size(), 0);
            channel_response channel(0.2);
            for (int pass = 0; pass < 2; ++pass)
                channel = channel.refined(spectra, symbols.data(), varying);
            equalise(spectra, channel, {}, std::vector<double>(spectra.blocks(), n0),
                     symbols.data());
            const echo_profile echoes = channel.profile();
            return py::make_tuple(to_array(symbols), echoes.share, echoes.spread);
        },
        "A matched filter's output at 2 samples per symbol to symbols, the echoes' share, and "
        "their spread.");
}

} // namespace gr::apskshape
