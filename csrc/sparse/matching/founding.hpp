// Founders: matchings that soft runs build from nothing, each with another weighing.
#pragma once

#include "sparse/breeder.hpp"

namespace qap::sparse {

// Goes on with the island's run for about `work`, and returns what it has so far, if the island can
// afford one. `is_faint` says that no good matching is known. The result may break the mask.
std::optional<Places> found(const Level& level, const Evidence& evidence, const Kernel& kernel,
                            const Generation& generation, bool is_faint, std::int64_t work);

// It explains the graph that has fewer edges.
Weighing plain_weighing(const Level& level, const Evidence& evidence);

}  // namespace qap::sparse
