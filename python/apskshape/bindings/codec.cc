#include "bindings.h"
#include <gnuradio/apskshape/codec.h>
#include <gnuradio/apskshape/simd.h>
#include <gnuradio/apskshape/soft_stages.h>
#include <gnuradio/apskshape/stage_times.h>
#include <cmath>
#include <mutex>

namespace gr::apskshape
{
namespace
{

//! The arrays that a decoder fills.
struct decoded {
    decoded(py::ssize_t frames, py::ssize_t k, py::ssize_t n, bool soft)
        : bits({ frames, k }), reports(frames)
    {
        if (soft)
            llrs.emplace(std::vector{ frames, n });
    }

    py::tuple tuple() const { return py::make_tuple(bits, reports, llrs); }

    array<uint8_t> bits;
    array<frame_report> reports;
    std::optional<array<float>> llrs;
};

struct shared_ldpc_decoder {
    shared_ldpc_decoder(const ldpc_code& code, decoder_options options)
        : n(code.n()), k(code.k()), core(ldpc_decoder_core::make(code, options))
    {
    }

    py::tuple decode(const array<float>& llrs, int max_iterations, bool soft)
    {
        const auto frames = rows_of(llrs, n);
        decoded out(frames, k, n, soft);
        without_gil([&] {
            const std::lock_guard lock(mutex);
            for (py::ssize_t i = 0; i < frames; ++i)
                out.reports.mutable_at(i) =
                    core->decode(llrs.data(i), max_iterations, out.bits.mutable_data(i),
                                 out.llrs ? out.llrs->mutable_data(i) : nullptr);
        });
        return out.tuple();
    }

    int n, k;
    std::unique_ptr<ldpc_decoder_core> core;
    std::mutex mutex;
};

const float* priors_for(const std::optional<array<float>>& priors, py::ssize_t rows, int width)
{
    if (priors && rows_of(*priors, width) != rows)
        throw py::value_error("there are priors for " + std::to_string(priors->shape(0)) +
                              " items; give them for all " + std::to_string(rows));
    return priors ? priors->data() : nullptr;
}

const float* weights_for(const std::optional<array<float>>& weights, const array<symbol>& received)
{
    if (weights && weights->size() != received.size())
        throw py::value_error("expected a weight for each symbol");
    return weights ? weights->data() : nullptr;
}

void bind_soft_stages(py::module_& module)
{
    module.def("demap", [](const constellation& points, const array<symbol>& received,
                           std::optional<float> n0, const std::optional<array<float>>& weights,
                           const std::optional<array<float>>& priors, bool exact) {
        const float* const each = weights_for(weights, received);
        const float* const known = priors_for(priors, received.size(), points.bits_per_symbol());
        array<float> out({ received.size(), py::ssize_t{ points.bits_per_symbol() } });
        without_gil([&] {
            if (each)
                demap_weighted(points, received.data(), each, received.size(), known,
                               out.mutable_data(), exact);
            else
                demap(points, received.data(), received.size(), n0.value_or(NAN), known,
                      out.mutable_data(), exact);
        });
        return out;
    });

    module.def("estimate_n0", [](const constellation& points, const array<symbol>& received) {
        return without_gil([&] { return estimate_n0(points, received.data(), received.size()); });
    });

    module.def("decode_shaping", [](const shaping_code& code, const array<float>& llrs,
                                    const std::optional<array<float>>& priors, bool exact) {
        const auto blocks = rows_of(llrs, code.n());
        const float* const known = priors_for(priors, blocks, code.k());
        array<float> messages({ blocks, py::ssize_t{ code.k() } });
        array<float> codewords({ blocks, py::ssize_t{ code.n() } });
        without_gil([&] {
            decode_shaping(code, llrs.data(), known, blocks, messages.mutable_data(),
                           codewords.mutable_data(), exact);
        });
        return py::make_tuple(messages, codewords);
    });

    py::class_<shared_ldpc_decoder>(module, "LdpcDecoder")
        .def(py::init<const ldpc_code&, decoder_options>())
        .def("decode", &shared_ldpc_decoder::decode);
}

} // namespace

void bind_codec(py::module_& module)
{
    PYBIND11_NUMPY_DTYPE(frame_report, converged, iterations, snr_db);

    py::enum_<schedule>(module, "Schedule")
        .value("layered", schedule::layered)
        .value("flooding", schedule::flooding);
    py::class_<decoder_options>(module, "DecoderOptions")
        .def(py::init<schedule, bool, bool, int, bool>());
    module.attr("max_iteration_limit") = max_iteration_limit;
    module.attr("max_threads") = max_threads;

    py::class_<codec>(module, "Codec")
        .def(py::init<const mode::sptr&, decoder_options, int>())
        .def("encode",
             [](codec& self, const array<uint8_t>& bits) {
                 const auto frames = rows_of(bits, self.frame_mode().k());
                 array<symbol> out({ frames, py::ssize_t{ self.frame_mode().symbols() } });
                 without_gil([&] { self.encode(bits.data(), frames, out.mutable_data()); });
                 return out;
             })
        .def("decode", [](codec& self, const array<symbol>& received, std::optional<float> n0,
                          const std::optional<array<float>>& weights, int max_iterations,
                          bool soft) {
            const float* const each = weights_for(weights, received);
            const mode& mode = self.frame_mode();
            const auto frames = rows_of(received, mode.symbols());
            decoded out(frames, mode.k(), mode.n(), soft);
            float* const llrs = out.llrs ? out.llrs->mutable_data() : nullptr;
            without_gil([&] {
                if (each)
                    self.decode_weighted(received.data(), each, frames, max_iterations,
                                         out.bits.mutable_data(), out.reports.mutable_data(), llrs);
                else
                    self.decode(received.data(), frames, n0, max_iterations,
                                out.bits.mutable_data(), out.reports.mutable_data(), llrs);
            });
            return out.tuple();
        });

    bind_soft_stages(module);

    module.def("time_stages", [](const mode& mode, const array<symbol>& received, float n0) {
        return time_stages(mode, received.data(), rows_of(received, mode.symbols()), n0);
    });
    module.def("simd_targets", &simd_targets, "The instruction sets this CPU runs, best first.");
    module.def("simd_target", &simd_target, "The instruction set in use.");
    module.def("set_simd_target", &set_simd_target, "name"_a = "",
               "Use one instruction set in the whole process. No name restores the best.");
}

} // namespace gr::apskshape
