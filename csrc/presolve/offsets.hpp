// Takes out of the matrices a large common part, which would use up the engine's bits.
#pragma once

#include "presolve/matrix.hpp"

namespace qap::presolve {

// Both change a full matrix in a way that changes every cost alike, and say whether they did.

// For the distances, and for the flows if there are no spare locations.
bool level_pairs(Matrix& matrix, const Pause& pause);

// For the linear costs. Columns have offsets only if there are no spare locations.
bool level_lines(Matrix& matrix, const Pause& pause);

}  // namespace qap::presolve
