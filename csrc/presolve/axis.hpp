// Finds whether a matrix holds the distances along a line, however it is stored and numbered.
#pragma once

#include <optional>

#include "presolve/matrix.hpp"

namespace qap::presolve {

// Off the diagonal, the entry between order[a] and order[b] is `offset + step * |a - b|`.
struct Axis {
  Indices order;  // it begins at the end with the lower number
  double step;
  double offset;
  double error;  // the most by which an entry differs, as floats may
};

std::optional<Axis> axis_of(const Matrix& matrix, const Pause& pause);

}  // namespace qap::presolve
