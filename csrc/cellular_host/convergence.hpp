// When a memetic search with no limits has done enough. The rule never looks at the clock.
#pragma once

#include "cellular/softening.hpp"
#include "problem/problem.hpp"

namespace qap {

// The swaps to spend. They grow steeply with n while the optimum is within reach, and then fall
// so that the time, with O(n^2) for each swap, levels off.
inline std::int64_t work_budget(const Problem& problem) {
  constexpr std::int64_t kSlowness[kWidths] = {1, 1, 1, 2, 3, 4};
  const std::int64_t n = problem.size();
  const std::int64_t slowness = kSlowness[static_cast<int>(problem.width())] * problem.terms();
  const std::int64_t affordable =
      lesser(lesser(1000 * n * n, 60'000 * n), 200'000'000'000 / (n * n));
  const std::int64_t excess = greater<std::int64_t>(n - 6, 0);
  return lesser(10'000 + 7 * excess * excess * excess * excess,
                greater<std::int64_t>(affordable / slowness, 10'000));
}

QAP_SHARED bool has_converged(const Ledger& ledger, const ProblemView& problem,
                              const Settings& settings, std::int64_t budget) {
  constexpr int kAgreeingPopulations = 5;
  // The next generation may take twice the effort of the last, and a soft one four times. A large
  // problem's runs grow faster, and their steps take longer than their work says.
  const int growth = tuning::is_large(problem.n) ? 16 : 4;
  const std::int64_t next = memetic::is_soft(problem, settings, ledger)
                                ? growth * ledger.soft.last_work
                                : 2 * ledger.last_work;
  return ledger.confirmations >= kAgreeingPopulations || ledger.work + next > budget;
}

}  // namespace qap
