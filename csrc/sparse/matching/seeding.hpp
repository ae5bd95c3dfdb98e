// Seeding: guesses many first pairs, and follows the most promising ones ever farther.
#pragma once

#include "common/random.hpp"
#include "search/workers.hpp"
#include "sparse/matching/evidence.hpp"

namespace qap::sparse {

// Matches the movers afresh, in linear memory. It guesses only if they have no edge to the others.
// The result may break the mask.
Places seeded(const Level& level, const Evidence& evidence, const Kernel& kernel,
              const Places& places, const Indices& movers, Random random, Workers& workers);

}  // namespace qap::sparse
