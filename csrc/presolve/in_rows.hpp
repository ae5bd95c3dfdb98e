// The presolved problem as the sparse engine takes it. Pinned facilities stay, after the others.
#pragma once

#include "presolve/scaling.hpp"
#include "presolve/structure.hpp"
#include "sparse/problem.hpp"

namespace qap::presolve {

struct RowForm {
  std::unique_ptr<sparse::Problem> problem;
  Rounding rounding;
  bool is_exact;  // its costs are in the order of the true ones, with nothing rounded
};

RowForm in_rows(const Presolved& presolved, const Structure& structure, const Pause& pause);

}  // namespace qap::presolve
