// Growth: looks for an assignment that puts every flow at the least distance, or on a link.
#pragma once

#include <optional>

#include "common/random.hpp"
#include "sparse/level.hpp"
#include "sparse/workers.hpp"

namespace qap::sparse {

// Places next the facility that has the fewest choices, and starts again at any dead end, until it
// has spent about `work`. What it returns obeys the mask.
std::optional<Places> grow(const Level& level, std::int64_t work, Random random, Workers& workers);

}  // namespace qap::sparse
