// Conversions between NumPy arrays and the core's types. None casts: the façade has done that.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/stl.h>

#include <optional>
#include <vector>

#include "bindings/gil.hpp"
#include "problem/checks.hpp"
#include "search/engine.hpp"

namespace qap::bindings {

template <class T>
using Array = py::array_t<T, py::array::c_style>;

template <class T>
const T* square(const Array<T>& matrix, py::ssize_t n) {
  if (matrix.ndim() != 2 || matrix.shape(0) != n || matrix.shape(1) != n || n > kMaxSize) {
    throw py::value_error("the engine takes square matrices of one size");
  }
  return matrix.data();
}

template <class T>
const T* square(const std::optional<Array<T>>& matrix, py::ssize_t n) {
  return matrix ? square(*matrix, n) : nullptr;
}

template <class T>
std::vector<T> to_vector(const Array<T>& array) {
  return {array.data(), array.data() + array.size()};
}

template <class T>
Array<T> to_array(const std::vector<T>& values) {
  return Array<T>(static_cast<py::ssize_t>(values.size()), values.data());
}

inline std::vector<Gene> to_genes(const Array<Place>& array, int n) {
  if (array.size() != n || !is_permutation(array.data(), n)) {
    throw py::value_error("not a permutation of the problem's size");
  }
  return {array.data(), array.data() + n};
}

void bind_exact(py::module_& module);
void bind_presolve(py::module_& module);
void bind_search(py::module_& module);
void bind_softassign(py::module_& module);
void bind_sparse(py::module_& module);
void bind_text(py::module_& module);
void bind_probes(py::module_& module);

}  // namespace qap::bindings
