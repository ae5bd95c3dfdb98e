// Backtracking: looks for a copy of the flows' graph inside a graph with more links.
#pragma once

#include <optional>

#include "common/random.hpp"
#include "search/workers.hpp"
#include "sparse/level.hpp"

namespace qap::sparse {

// `links` are those that a flow may take, and `longest` is the most that they measure. It gives up
// after about `work`, or on finding that there is no copy. Those with no flows are left at -1.
std::optional<Places> backtrack(const Level& level, const Rows& links, Cost longest,
                                std::int64_t work, Random random, Workers& workers);

}  // namespace qap::sparse
