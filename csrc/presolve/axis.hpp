// Finds whether a matrix holds the distances along a line, however it is stored and numbered.
#pragma once

#include <cmath>
#include <optional>

#include "presolve/matrix.hpp"

namespace qap::presolve {

// Off the diagonal, the entry between order[a] and order[b] is `offset + step * |a - b|`.
struct Axis {
  // It begins at the end with the lower number. A hole in the line has the number of locations.
  Indices order;
  double step;
  double offset;
  double error;  // the most by which an entry differs, as floats may

  int cells() const { return static_cast<int>(order.size()); }
  bool is_sharp() const {
    return error <= 0x1p-21 * std::abs(step) * cells();
  }  // as single precision is
};

std::optional<Axis> axis_of(const Matrix& matrix, const Pause& pause);

}  // namespace qap::presolve
