// Soft matching outwards from pins, with a few candidates for each node, in linear memory.
#pragma once

#include "sparse/matching/evidence.hpp"
#include "sparse/workers.hpp"

namespace qap::sparse {

// Returns the share of the nodes that it is sure of. The result may break the mask.
float match_from_pins(const Level& level, const Evidence& evidence, const Weighing& weighing,
                      const Kernel& kernel, Workers& workers, Places& places);

}  // namespace qap::sparse
