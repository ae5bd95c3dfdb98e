// Soft matching: keeps a probability for every pair, and lets neighbouring pairs vouch for it.
#pragma once

#include "common/random.hpp"
#include "sparse/matching/evidence.hpp"
#include "sparse/workers.hpp"

namespace qap::sparse {

constexpr int kSoftBytesPerPair = 12;
constexpr int kMaxSoftSize = 16384;

// Matches `movers` afresh among their own locations; all others count as pins. The result may break
// the mask.
void match_softly(const Level& level, const Evidence& evidence, const Indices& movers,
                  const Weighing& weighing, const Kernel& kernel, Random random, Workers& workers,
                  Places& places);

}  // namespace qap::sparse
