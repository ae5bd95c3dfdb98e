// A problem as the façade hands it to the presolve. It reads arrays that Python keeps alive.
#pragma once

#include "bindings/arrays.hpp"
#include "presolve/presolved.hpp"
#include "presolve/scaling.hpp"

namespace qap::bindings {

template <class T>
presolve::Array<T> borrowed(const py::handle& given) {
  if (given.is_none()) return {};
  require(py::isinstance<Array<T>>(given), "an array has another type or order than it should");
  const auto array = py::reinterpret_borrow<py::array>(given);
  return {static_cast<const T*>(array.data()), static_cast<std::size_t>(array.size())};
}

// `parts` is a NativeMatrix of _problem/matrices.py.
inline presolve::Matrix matrix_of(const py::tuple& parts) {
  const bool is_whole = py::isinstance<Array<Cost>>(parts[3]);
  return {static_cast<presolve::Matrix::Storage>(parts[0].cast<int>()),
          parts[1].cast<int>(),
          parts[2].cast<int>(),
          is_whole ? presolve::Values(borrowed<Cost>(parts[3])) : borrowed<double>(parts[3]),
          borrowed<int>(parts[4]),
          borrowed<int>(parts[5])};
}

// `parts` has the fields of a Given, in order. The mask comes as a matrix.
inline presolve::Given given_of(const py::tuple& parts) {
  const auto indices_at = [&](int k) { return indices_of(parts[k].cast<Array<py::ssize_t>>()); };
  presolve::Given given{{},
                        {},
                        {},
                        indices_at(3),
                        indices_at(4),
                        parts[5].cast<int>(),
                        parts[6].cast<int>(),
                        indices_at(7),
                        indices_at(8),
                        parts[9].cast<int>()};
  for (const py::handle term : parts[0]) {
    const auto sides = py::reinterpret_borrow<py::tuple>(term);
    given.terms.push_back({matrix_of(sides[0]), matrix_of(sides[1])});
  }
  if (!parts[1].is_none()) given.linear = matrix_of(parts[1]);
  if (!parts[2].is_none()) {
    const py::tuple mask = parts[2];
    given.allowed = {borrowed<bool>(mask[3]), borrowed<int>(mask[4]), borrowed<int>(mask[5])};
  }
  return given;
}

inline py::tuple fields_of(const presolve::Rounding& r) {
  return py::make_tuple(r.decimals, r.shift, r.error, r.cost_bound, r.is_coarse, r.is_blind,
                        r.may_overflow);
}

}  // namespace qap::bindings
