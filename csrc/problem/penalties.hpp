// Turns a mask into linear costs and a fine (see common/matrices.hpp).
#pragma once

#include <vector>

#include "common/basics.hpp"

namespace qap {

struct Penalties {
  Cost highest_placing = 0;
  Cost fine = 0;
  bool is_tight = false;
};

// `allowed` and `linear`, which may be empty, are by facility. No swap changes the cost by more
// than `delta_bound`, and no two assignments' quadratic costs differ by more than
// `quadratic_spread`.
Penalties add_penalties(const bool* allowed, int n, double delta_bound, double quadratic_spread,
                        std::vector<Cost>& linear);

}  // namespace qap
