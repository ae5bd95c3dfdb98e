// How much work a sparse search spends; see Workers::spend. The rules never look at the clock.
#pragma once

#include "sparse/problem.hpp"

namespace qap::sparse {

// Of one sweep of annealing.
inline double sweep_work(const Level& level) {
  return 300 + 12.0 * level.active() + 3.0 * level.flows.entries();
}

// Growth gets a turn in generations 0, 1, 2, 4, 8 and so on. Some problems take thousands of tries.
inline std::int64_t growth_budget(const Problem& problem, std::int64_t generation) {
  if ((generation & (generation - 1)) != 0) return 0;
  const std::int64_t entries = problem.level().flows.entries();
  const std::int64_t many_tries = lesser<std::int64_t>(200'000 * entries, 100'000'000);
  return 1000 + many_tries + lesser<std::int64_t>(2000 * entries, 1'000'000'000);
}

inline bool has_stalled(std::int64_t stalls) {
  constexpr int kMostStalls = 24;
  return stalls >= kMostStalls;
}

// Whether a search with no limits has done enough.
inline bool has_converged(const Problem& problem, std::int64_t work, std::int64_t stalls) {
  constexpr double kBudget = 8e9;
  constexpr double kBudgetForEachPair = 3e5;
  const double size = problem.size();
  return has_stalled(stalls) ||
         static_cast<double>(work) > lesser(kBudget, kBudgetForEachPair * size * size);
}

}  // namespace qap::sparse
