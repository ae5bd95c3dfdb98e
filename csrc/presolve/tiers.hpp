// Recognises groups within groups in a table of distances. `sign` is 1 if the least is the nearest.
#pragma once

#include <optional>

#include "presolve/matrix.hpp"

namespace qap::presolve {

// The same distances, off the diagonal, as a matrix of tiers.
std::optional<Matrix> as_tiers(const Matrix& table, int sign, const Pause& pause);

// Hands `visit`, for a few locations, their distances to the others and those of their nearest,
// for as long as it returns true. Says whether it always did.
bool compare_with_the_nearest(
    const Matrix& distance, int sign,
    const std::function<bool(std::vector<double>& own, std::vector<double>& nearest)>& visit);

}  // namespace qap::presolve
