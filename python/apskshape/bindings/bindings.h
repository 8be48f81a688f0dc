#pragma once

#include "dsp/sample_span.h"
#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace gr::apskshape
{
namespace py = pybind11;
using namespace py::literals;

template <class T>
using array = py::array_t<T, py::array::c_style | py::array::forcecast>;

template <class T>
array<T> to_array(const std::vector<T>& items)
{
    return array<T>(static_cast<py::ssize_t>(items.size()), items.data());
}

//! With no copy.
template <class T>
array<T> to_array(std::vector<T>&& items)
{
    auto owned = std::make_unique<std::vector<T>>(std::move(items));
    const py::capsule owner(owned.get(),
                            [](void* held) { delete static_cast<std::vector<T>*>(held); });
    const std::vector<T>& kept = *owned.release();
    return array<T>(static_cast<py::ssize_t>(kept.size()), kept.data(), owner);
}

template <class Bytes>
py::bytes to_bytes(const Bytes& bytes)
{
    return { reinterpret_cast<const char*>(bytes.data()), bytes.size() };
}

//! The rows of a [rows, width] array. The Python layer shapes its arguments; this guards memory.
inline py::ssize_t rows_of(const py::array& items, py::ssize_t width)
{
    if (items.ndim() != 2 || items.shape(1) != width)
        throw py::value_error("expected an array of shape [rows, " + std::to_string(width) + "]");
    return items.shape(0);
}

template <class T>
bool holds(const py::array& items)
{
    return py::isinstance<py::array_t<T, py::array::c_style>>(items);
}

//! Of what `support.arrays.stored_samples` returns. The array must outlive it.
inline sample_span span_of(const py::array& samples)
{
    if (holds<symbol>(samples))
        return { samples.data(), static_cast<size_t>(samples.size()), part_type::float32 };
    const auto count = static_cast<size_t>(rows_of(samples, 2));
    if (holds<int16_t>(samples))
        return { samples.data(), count, part_type::int16 };
    if (holds<int8_t>(samples))
        return { samples.data(), count, part_type::int8 };
    if (holds<uint8_t>(samples))
        return { samples.data(), count, part_type::uint8 };
    throw py::value_error("expected contiguous complex64, or rows of int16, int8 or uint8");
}

template <class Work>
auto without_gil(Work work)
{
    const py::gil_scoped_release release;
    return work();
}

void bind_mode(py::module_& module);
void bind_codec(py::module_& module);
void bind_framing(py::module_& module);
void bind_estimators(py::module_& module);
void bind_sync(py::module_& module);
void bind_modem(py::module_& module);
void bind_channel(py::module_& module);

} // namespace gr::apskshape
