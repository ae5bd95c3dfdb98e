// Conversions between NumPy arrays and the core's types. None casts: the façade has done that.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/stl.h>

#include <optional>
#include <vector>

#include "bindings/gil.hpp"
#include "presolve/values.hpp"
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

template <class T>
std::vector<int> indices_of(const Array<T>& array) {
  return {array.data(), array.data() + array.size()};
}

template <class T>
Array<T> array_of(const std::vector<int>& indices) {
  Array<T> array(static_cast<py::ssize_t>(indices.size()));
  std::copy(indices.begin(), indices.end(), array.mutable_data());
  return array;
}

inline std::vector<int> within(const Array<py::ssize_t>& numbers, int low, int end) {
  std::vector<int> indices = indices_of(numbers);
  require(std::all_of(indices.begin(), indices.end(), [&](int k) { return low <= k && k < end; }),
          "a facility or a location is out of range");
  return indices;
}

// A matrix that shares the entries, and keeps them and `base` alive. None if there are none.
template <class T>
py::object shared(const presolve::Array<T>& entries, py::ssize_t width, const py::object& base) {
  if (entries.size == 0) return py::none();
  using Owner = std::shared_ptr<const void>;
  const py::capsule owner(new Owner(entries.owner),
                          [](void* own) { delete static_cast<Owner*>(own); });
  const py::ssize_t height = static_cast<py::ssize_t>(entries.size) / width;
  return py::array(py::dtype::of<T>(), {height, width}, entries.data, py::make_tuple(owner, base));
}

inline std::vector<Gene> to_genes(const Array<Place>& array, int n) {
  if (array.size() != n || !is_permutation(array.data(), n)) {
    throw py::value_error("not a permutation of the problem's size");
  }
  return {array.data(), array.data() + n};
}

void bind_batch(py::module_& module);
void bind_blocks(py::module_& module);
void bind_exact(py::module_& module);
void bind_line(py::module_& module);
void bind_presolve(py::module_& module);
void bind_search(py::module_& module);
void bind_slicing(py::module_& module);
void bind_sparse(py::module_& module);
void bind_text(py::module_& module);
void bind_probes(py::module_& module);

}  // namespace qap::bindings
