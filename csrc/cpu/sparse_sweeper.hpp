// Greedy 2-opt and annealing on sparse flows, with no table at all.
#pragma once

#include "simd/swap_table.hpp"

namespace qap::cpu {

using SweeperMaker = std::function<std::unique_ptr<Sweeper>()>;

// A swap changes a few columns of the delta table, and each costs a cache miss for every row.
// With few flows it is much faster to work deltas out on demand, and the path is the same.
// Null unless the problem is sparse, with one term, no linear cost and small entries, none
// negative.
SweeperMaker sparse_sweeper_maker(const Problem& problem);

}  // namespace qap::cpu
