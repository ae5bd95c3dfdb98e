// How much work a sparse search spends; see Workers::spend. The rules never look at the clock.
#pragma once

#include "sparse/growth.hpp"
#include "sparse/problem.hpp"

namespace qap::sparse {

// Of one sweep of annealing.
inline double sweep_work(const Level& level) {
  return 300 + 12.0 * level.active() + 3.0 * level.flows.entries();
}

inline bool is_a_turn_of_growth(std::int64_t generation) {
  return (generation & (generation - 1)) == 0;
}

// Some problems take thousands of tries. Two graphs seldom do, so soft matching need not wait long.
inline GrowthBudget growth_budget(const Problem& problem, std::int64_t generation,
                                  std::int64_t work_so_far) {
  constexpr std::int64_t kMost = 1'000'000'000;
  const std::int64_t entries = problem.level().flows.entries();
  const std::int64_t many_tries = lesser<std::int64_t>(200'000 * entries, 100'000'000);
  const std::int64_t restarts = 1000 + many_tries + lesser(2000 * entries, kMost);
  return {problem.is_matching() && generation == 0 ? restarts / 8 : restarts,
          lesser(many_tries / 4 + work_so_far / 4, kMost)};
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
