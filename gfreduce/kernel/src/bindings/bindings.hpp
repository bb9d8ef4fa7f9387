// What the files of bindings share.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/stl/function.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "core/lattice.hpp"

namespace nb = nanobind;

namespace gfreduce {

// The first `size` entries of a Point or a Site.
template <class Padded>
nb::object tuple_of(const Padded& padded, int size) {
    nb::object entries = nb::steal(PyTuple_New(size));
    if (!entries) throw nb::python_error();
    for (int i = 0; i < size; ++i) PyTuple_SetItem(entries.ptr(), i, nb::int_(padded[i]).release().ptr());
    return entries;
}

}  // namespace gfreduce

namespace nanobind::detail {

// A Point or a Site comes from a short sequence of integers, and goes back with all its entries.
template <class Padded>
struct padded_caster {
    NB_TYPE_CASTER(Padded, const_name("collections.abc.Sequence[int]"))

    bool from_python(handle source, uint32_t, cleanup_list*) noexcept {
        const bool is_tuple = PyTuple_Check(source.ptr());
        if (!is_tuple && !PyList_Check(source.ptr())) return false;
        const Py_ssize_t size = is_tuple ? PyTuple_Size(source.ptr()) : PyList_Size(source.ptr());
        if (size > gfreduce::max_indices) return false;
        value = {};
        for (Py_ssize_t i = 0; i < size; ++i)
            if (!try_cast(handle(is_tuple ? PyTuple_GetItem(source.ptr(), i) : PyList_GetItem(source.ptr(), i)),
                          value[i]))
                return false;
        return true;
    }

    static handle from_cpp(const Padded& padded, rv_policy, cleanup_list*) {
        return gfreduce::tuple_of(padded, gfreduce::max_indices).release();
    }
};

template <>
struct type_caster<gfreduce::Point> : padded_caster<gfreduce::Point> {};
template <>
struct type_caster<gfreduce::Site> : padded_caster<gfreduce::Site> {};

}  // namespace nanobind::detail

namespace gfreduce {

using without_gil = nb::call_guard<nb::gil_scoped_release>;

void bind_critical(nb::module_& module);
void bind_finding(nb::module_& module);
void bind_planning(nb::module_& module);
void bind_sampling(nb::module_& module);

}  // namespace gfreduce
