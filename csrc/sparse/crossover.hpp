// Takes from one assignment whatever it does better than another.
#pragma once

#include "search/workers.hpp"
#include "sparse/level.hpp"

namespace qap::sparse {

// Splits the facilities that the two place differently into parts with no flows between them, and
// copies each part from `donor` if that lowers the cost. Both obey the mask, before and after.
// Returns the change in cost.
Cost absorb(const Level& level, const Places& donor, Workers& workers, Places& places);

}  // namespace qap::sparse
