// Gilmore and Lawler's bound, which is far cheaper than duals where few facilities have flows.
#pragma once

#include "exact/node.hpp"

namespace qap::exact {

// Writes a share for each cell such that those of an assignment add up to no more than its pairs
// cost: the facility's flows at the distances that suit them best.
void take_sorted_shares(const Problem& problem, const Node& node, Cost* taken);

}  // namespace qap::exact
