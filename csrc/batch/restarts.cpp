#include "batch/restarts.hpp"

#include "cellular/recipes.hpp"

namespace qap::batch {
namespace {

// Up to here, restarts reach the optimum about as soon as an island does.
constexpr int kLargestSize = 32;
constexpr int kTies = 48;

// The least size of a problem that has as many assignments, but no spare locations.
int size_of_like_problem(int facilities, int locations) {
  double assignments = 1;
  for (int k = 0; k < facilities; ++k) assignments *= locations - k;
  int size = 1;
  for (double like = 1; like * (1 + 1e-9) < assignments;) like *= ++size;
  return size;
}

}  // namespace

bool suits_restarts(int facilities, int locations) {
  return size_of_like_problem(facilities, locations) <= kLargestSize;
}

Restarts restarts_for(const ProblemView& problem, int facilities) {
  const int n = problem.n;
  if (!suits_restarts(facilities, n)) return {};
  const int size = size_of_like_problem(facilities, n);
  // The problem's own mean counts the swaps of two spare locations, which change nothing.
  const Cost useful_pairs = n * n - (n - facilities) * (n - facilities);
  const Cost delta = lesser(problem.typical_delta, Cost{1} << 48) * n * n / useful_pairs;

  Restarts plan;
  plan.walks = 1 + size * size / 64;
  plan.long_steps = greater(2 * size * size * (size - 3) / 13, 6 * size);
  plan.short_steps = size;
  // Short searches need a heavy toll to get about. Small costs cannot carry one.
  plan.toll = lesser(delta * 36 / useful_pairs, memetic::highest_toll(problem, plan.long_steps));
  plan.tenure = plan.toll != 0 ? tuning::ban_with_tolls(n) : tuning::long_ban(n);
  // Where deltas are small numbers, many assignments share each cost, and agreement says less.
  plan.agreeing =
      clamped(4 + size / 4, 5, 10) + kTies / static_cast<int>(clamped<Cost>(delta, 1, kTies + 1));
  // It doubles with every four facilities, as the work to a uniform problem's optimum about does.
  const int generations = 4 + (5 * (4 + size % 4) << size / 4 >> 3);
  plan.most_generations = generations * (n + size) / (2 * size);  // spare locations take more
  return plan;
}

}  // namespace qap::batch
