// Anneals a forest, with a price on broken rules that rises until the walk keeps them.
#pragma once

#include "search/workers.hpp"
#include "slicing/forest.hpp"

namespace qap::slicing {

// Returns the genes of the best plan on the way.
Indices annealed(Forest forest, double heat, std::int64_t moves, Random random, Workers& workers);

}  // namespace qap::slicing
