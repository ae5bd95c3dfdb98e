// Colours the nodes of a graph so that an isomorphism can only join nodes of one colour.
#pragma once

#include "problem/rows.hpp"
#include "search/workers.hpp"

namespace qap::sparse {

using Colours = std::vector<std::uint64_t>;

// Colour refinement. `graph` has a row for each node that may move; the nodes beyond are pinned,
// and each has a colour of its own. Only the order of the values counts.
Colours colours_of(const Rows& graph, Workers& workers);

}  // namespace qap::sparse
