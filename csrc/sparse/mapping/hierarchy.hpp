// Places facilities on a hierarchy: the top tier alone, and then each of its groups.
#pragma once

#include "common/random.hpp"
#include "search/workers.hpp"
#include "sparse/level.hpp"

namespace qap::sparse {

// Improves on `start`, tier by tier, or begins afresh if that is null. It sees only the flows and
// the pins, so the result may break the mask.
Places place_by_tiers(const Level& level, const Places* start, int sweeps, Random random,
                      Workers& workers);

}  // namespace qap::sparse
