// Soft matching outwards from pins, with a few candidates for each node, in linear memory.
#pragma once

#include "search/workers.hpp"
#include "sparse/matching/evidence.hpp"

namespace qap::sparse {

// How it weighs the evidence; see Weighing.
struct Spread {
  float odds = 1;
  float degrees = 5.77F;
};

// Returns the share of the nodes that it is sure of. The result may break the mask.
float match_from_pins(const Level& level, const Evidence& evidence, const Spread& spread,
                      const Kernel& kernel, Workers& workers, Places& places);

}  // namespace qap::sparse
