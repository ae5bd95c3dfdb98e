// Annealing on a whole level.
#pragma once

#include "sparse/patch.hpp"

namespace qap::sparse {

constexpr int kLargestSinglePatch = 3072;  // in facilities that care where they are

// As one patch.
void anneal_some(const Level& level, const Indices& movers, const Schedule& schedule, Random random,
                 Workers& workers, Places& places);

// A large level is annealed in regions, side by side, which are drawn anew for each round.
void anneal(const Level& level, const Schedule& schedule, Random random, Workers& workers,
            Places& places);

}  // namespace qap::sparse
