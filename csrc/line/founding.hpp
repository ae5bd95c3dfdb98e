// Orders for a stretch that owe nothing to an earlier one.
#pragma once

#include "line/annealing.hpp"

namespace qap::line {

Indices shuffled(int size, Random random);

// Merges the blocks that belong together, level by level, and anneals each on the way back.
Indices multilevel_order(const Stretch& stretch, Cooling cooling, Random random, Workers& workers);

// By the Fiedler vector of each connected part, which is found on the same levels.
Indices spectral_order(const Stretch& stretch, Random random, Workers& workers);

}  // namespace qap::line
