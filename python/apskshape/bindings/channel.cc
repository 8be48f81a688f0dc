#include "bindings.h"
#include <gnuradio/apskshape/channel.h>
#include <tuple>

namespace gr::apskshape
{
namespace
{

//! Fills the fields of a struct from the attributes of a Python `Impairments`.
class field_reader
{
public:
    explicit field_reader(py::object source) : d_source(std::move(source)) {}

    template <class T>
    void plain(const char* name, T& field) const
    {
        field = d_source.attr(name).cast<T>();
    }

    //! A struct with fields of the types `Parts` comes as a tuple, or as None.
    template <class... Parts, class T>
    void tuple(const char* name, std::optional<T>& field) const
    {
        if (!d_source.attr(name).is_none())
            field = from_tuple<T, Parts...>(d_source.attr(name));
    }

    template <class... Parts, class T>
    void tuples(const char* name, std::vector<T>& field) const
    {
        for (const py::handle item : d_source.attr(name))
            field.push_back(from_tuple<T, Parts...>(item));
    }

private:
    template <class T, class... Parts>
    static T from_tuple(py::handle item)
    {
        return std::apply([](const Parts&... parts) { return T{ parts... }; },
                          item.cast<std::tuple<Parts...>>());
    }

    py::object d_source;
};

air::impairments impairments_of(const py::object& source)
{
    const field_reader read(source);
    air::impairments to;
    read.plain("clock_ppm", to.clock_ppm);
    read.plain("delay_symbols", to.delay_symbols);
    read.plain("tx_filter_symbol_rates", to.tx_filter_symbol_rates);
    read.tuple<double, double>("tx_iq", to.tx_iq);
    read.plain("amplifier_backoff_db", to.amplifier_backoff_db);
    read.tuples<double, double, std::optional<double>>("echoes", to.echoes);
    read.tuple<double, double>("fading", to.fading);
    read.plain("phase_rad", to.phase_rad);
    read.plain("offset_symbol_rates", to.offset_symbol_rates);
    read.plain("drift_symbol_rates_per_symbol", to.drift_symbol_rates_per_symbol);
    read.plain("drift_limit_symbol_rates", to.drift_limit_symbol_rates);
    read.tuple<double, double>("frequency_steps", to.frequency_steps);
    read.plain("phase_walk_rad_per_symbol", to.phase_walk_rad_per_symbol);
    read.tuple<double, decltype(air::phase_noise_mask::points)>("phase_mask", to.phase_mask);
    read.tuples<double, double>("tones", to.tones);
    read.tuple<double, double, double>("impulses", to.impulses);
    read.tuples<double, double, double>("neighbours", to.neighbours);
    read.tuple<double, double>("rx_iq", to.rx_iq);
    read.plain("rx_filter_symbol_rates", to.rx_filter_symbol_rates);
    read.tuple<double, double>("gain_steps", to.gain_steps);
    read.tuple<double, double>("gain_ripple", to.gain_ripple);
    read.plain("dc_db", to.dc_db);
    read.plain("clip_db", to.clip_db);
    read.plain("bits", to.bits);
    return to;
}

} // namespace

void bind_channel(py::module_& module)
{
    py::class_<air::channel, air::channel::sptr>(module, "Channel")
        .def(py::init([](double esn0_db, double sps, double rolloff, double amplitude,
                         const py::object& impairments, uint64_t seed) {
            return std::make_shared<air::channel>(esn0_db, air::waveform{ sps, rolloff, amplitude },
                                                  impairments_of(impairments), seed);
        }))
        .def("set_esn0_db", &air::channel::set_esn0_db, py::call_guard<py::gil_scoped_release>())
        .def("process",
             [](air::channel& self, const array<symbol>& samples) {
                 const symbol* const first = samples.data();
                 const size_t count = samples.size();
                 return to_array(without_gil([&] { return self.process(first, count); }));
             })
        .def("finish", [](air::channel& self) {
            return to_array(without_gil([&] { return self.finish(); }));
        });
}

} // namespace gr::apskshape
