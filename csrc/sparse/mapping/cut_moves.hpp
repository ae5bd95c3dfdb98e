// Moves single nodes between the groups of a cut.
#pragma once

#include "sparse/mapping/cut.hpp"
#include "sparse/thermostat.hpp"

namespace qap::sparse {

// Node i takes up sizes[i]. Groups may end a little over their capacities.
void anneal_cut(const Cut& cut, const Indices& sizes, const Schedule& schedule, Random random,
                Workers& workers, Indices& sides);

// Brings every group within its capacity, along the cheapest chains of moves. Nodes have size 1.
void rebalance(const Cut& cut, const Workers& workers, Indices& sides);

}  // namespace qap::sparse
