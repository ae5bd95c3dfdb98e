// The linear assignment problem, nearly exactly, by Bertsekas's auction.
//
// Shortest augmenting paths (exact/assignment.hpp) prove their answer, but take n^3 steps on the
// smooth costs of points in space. An auction takes a few dozen passes over them.
#pragma once

#include "presolve/matrix.hpp"

namespace qap::presolve {

// The column of each row. An infinite cost is forbidden, and some assignment must avoid those.
// `prices` has one for each column. Those of a similar problem save time.
Indices auction(const double* costs, std::vector<double>& prices, const Pause& pause);

}  // namespace qap::presolve
