// Chooses a troubled part of a matching.
#pragma once

#include "common/random.hpp"
#include "sparse/level.hpp"

namespace qap::sparse {

// Up to `count` facilities: perhaps the worst matched, and then balls, in both graphs, round some
// that have an unmatched edge.
Indices unsettled(const Level& level, const Places& places, std::size_t count, Random random);

// The `count` facilities in whose surroundings the fewest edges match, in either graph, and all
// those that do not care where they are.
Indices worst_matched(const Level& level, const Places& places, std::size_t count, Random random);

}  // namespace qap::sparse
