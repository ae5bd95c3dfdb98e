// Growth: looks for an assignment that puts every flow at the least distance, or on a link.
#pragma once

#include <optional>

#include "common/random.hpp"
#include "search/workers.hpp"
#include "sparse/level.hpp"

namespace qap::sparse {

// About the most work.
struct GrowthBudget {
  std::int64_t restarts;
  std::int64_t backtracking;
};

// Places next the facility that has the fewest choices, and starts again at any dead end. If that
// fails and there are links to spare, it backtracks. What it returns obeys the mask.
std::optional<Places> grow(const Level& level, const GrowthBudget& budget, Random random,
                           Workers& workers);

}  // namespace qap::sparse
