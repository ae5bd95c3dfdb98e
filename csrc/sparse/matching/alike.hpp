// Counts the nodes that a matching could as well have taken, by colour refinement.
#pragma once

#include "search/engine.hpp"
#include "sparse/level.hpp"

namespace qap::sparse {

// For each facility, how many nodes the edges cannot tell from it or from its location. That is the
// most in three graphs: the flows, the links, and the edges that the two have in common.
Indices counts_of_alike(const Level& level, const Places& places, const StopFlag& stop);

}  // namespace qap::sparse
