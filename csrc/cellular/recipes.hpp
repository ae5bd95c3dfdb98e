// The memetic method's ways of making a child, and how a run learns which of them pay.
#pragma once

#include "cellular/island.hpp"
#include "cellular/tuning.hpp"

namespace qap::memetic {

QAP_SHARED bool is_begun_beforehand(int recipe) { return recipe >= kRegrouping; }
QAP_SHARED bool is_of_the_host(int recipe) {
  return is_begun_beforehand(recipe) && recipe < kSoftRun;
}

// Parents that share no more genes than strangers would have nothing to hand down.
QAP_SHARED bool crossover_is_futile(const Ledger& ledger) {
  return ledger.kinship < 0 || ledger.depth > 0;
}

// Whether a run can ever draw the recipe.
QAP_SHARED bool suits(const ProblemView& problem, const Settings& settings, int recipe) {
  const LocalSearch search = settings.local_search;
  const bool is_free = settings.crossover == Crossover::kAdaptive;
  if (recipe == kTwinning)
    return search == LocalSearch::kAdaptive && tuning::has_twins(problem.n, problem.kind_count);
  if (recipe == kCycling)
    return search == LocalSearch::kAdaptive && problem.has_tight_mask &&
           problem.n <= tuning::kLargestCycled;
  if (recipe == kRegrouping)
    return search == LocalSearch::kAdaptive && is_free && problem.has_groups;
  if (search == LocalSearch::kGreedy) return recipe == kLongBanTabu;
  if (recipe == kAnnealing) return search != LocalSearch::kTabu;
  return search != LocalSearch::kAnnealing && (recipe != kKickedTabu || is_free);
}

QAP_SHARED bool is_open(const ProblemView& problem, const Settings& settings, const Ledger& ledger,
                        int recipe) {
  if (recipe == kRegrouping && ledger.age == 0) return false;  // it needs a parent
  return suits(problem, settings, recipe) && (recipe != kKickedTabu || crossover_is_futile(ledger));
}

// How many times more a recipe is expected to gain for its work than the others, on this problem.
QAP_SHARED int bonus_of(const ProblemView& problem, int recipe) {
  if (recipe == kTwinning) return tuning::twinning_bonus(problem.n, problem.kind_count);
  // There a tabu step scans all pairs, where an annealing step touches a few flows.
  const bool suits_annealing = problem.sparse && tuning::is_large(problem.n);
  return recipe == kAnnealing && suits_annealing ? tuning::kSparseAnnealingBonus : 1;
}

// Odds go by the square of each recipe's gains for its work, and never fall to nothing.
QAP_SHARED int draw_recipe(const ProblemView& problem, const Settings& settings,
                           const Ledger& ledger, Random random) {
  const auto rate = [&](int r) {
    const std::int64_t gains = (ledger.gains[r] + tuning::kPriorCredit) * bonus_of(problem, r);
    return (gains << 16) / (ledger.spends[r] + tuning::kPriorCredit);
  };
  std::int64_t top = 1;
  for (int r = 0; r < kRecipes; ++r) {
    if (is_open(problem, settings, ledger, r)) top = greater(top, rate(r));
  }
  const int least_odds =
      tuning::kLeastOdds / (suits(problem, settings, kTwinning) ? bonus_of(problem, kTwinning) : 1);
  int chosen = 0;
  int total = 0;
  for (int r = 0; r < kRecipes; ++r) {
    if (!is_open(problem, settings, ledger, r)) continue;
    const auto share = static_cast<int>(rate(r) * tuning::kTopOdds / top);
    const int odds = share * share / tuning::kTopOdds + least_odds;
    total += odds;
    if (random[r].below(total) < odds) chosen = r;
  }
  return chosen;
}

// The first generation has no evidence, and on a large problem may be the only one.
QAP_SHARED int choose_recipe(const ProblemView& problem, const Settings& settings,
                             const Island& island, int cell) {
  const Ledger& ledger = *island.ledger;
  if (ledger.generation == 0 && !suits(problem, settings, kCycling)) {
    const int cells_to_a_table = 2 * bonus_of(problem, kTwinning);
    if (suits(problem, settings, kTwinning) && cell % cells_to_a_table != cells_to_a_table - 1)
      return kTwinning;
    const int first = bonus_of(problem, kAnnealing) > 1 && cell >= ledger.given
                          ? kAnnealing
                          : (cell % 2 == 0 ? kShortBanTabu : kLongBanTabu);
    if (is_open(problem, settings, ledger, first)) return first;
  }
  return draw_recipe(problem, settings, ledger, island.random[kDrawRecipe][cell]);
}

// Credits each recipe with its accepted children, the more the higher they rank. Old credit fades.
QAP_SHARED void credit_recipes(const Island& island, int cells, std::int64_t work) {
  Ledger& ledger = *island.ledger;
  for (int r = 0; r < kRecipes; ++r) {
    ledger.gains[r] -= ledger.gains[r] / tuning::kCreditLifetime;
    ledger.spends[r] -= ledger.spends[r] / tuning::kCreditLifetime;
  }
  for (int cell = 0; cell < cells; ++cell) {
    const Outcome& outcome = island.outcomes[cell];
    ledger.gains[outcome.recipe] += tuning::kFullGain * outcome.merit / cells;
    ledger.spends[outcome.recipe] += outcome.work * cells * tuning::kMeanSpend / work;
  }
}

// Populations take turns at 1, 2, 1, 4, 1, 2, 1, 8, ... times the first effort, so that each level
// gets about the same time: clustered problems want many quick populations, grids fewer and deeper.
QAP_SHARED int effort_of(const ProblemView& problem, const Settings& settings,
                         const Ledger& ledger) {
  if (settings.effort != 0) return settings.effort;
  int level = 0;
  while (level < tuning::kMaxEraLevel && (ledger.era >> level & 1) != 0) ++level;
  const int first = problem.has_groups ? tuning::kFirstEffortWithGroups : tuning::kFirstEffort;
  return first << (level + ledger.depth);
}

QAP_SHARED int tabu_steps(const ProblemView& problem, const Settings& settings,
                          const Ledger& ledger) {
  const int n = problem.n;
  const Cost steps =
      Cost{tuning::kStepsPerFacility} * n * effort_of(problem, settings, ledger) / kUnitEffort;
  return static_cast<int>(lesser(steps, Cost{1} << 29));
}

// The sum of the tolls must fit a delta, and a pair can pay at every third step.
QAP_SHARED Cost highest_toll(const ProblemView& problem, int steps) {
  return problem.headroom / (steps / 3 + 1);
}

// Only long searches have tolls.
QAP_SHARED Cost toll_for(const ProblemView& problem, int steps) {
  const Cost toll = tuning::toll(problem.typical_delta, problem.n);
  const bool fits = toll <= highest_toll(problem, steps);
  return fits && steps >= tuning::kTolledStepsPerFacility * problem.n ? toll : 0;
}

// Without tolls, a longer search would only circle.
QAP_SHARED bool can_deepen(const ProblemView& problem, const Settings& settings,
                           const Ledger& ledger) {
  if (ledger.depth >= tuning::deepest(problem.n)) return false;
  return ledger.depth < tuning::kMaxDepthWithoutTolls ||
         toll_for(problem, 2 * tabu_steps(problem, settings, ledger)) != 0;
}

// Sets up the local search that the walk's recipe names.
QAP_SHARED void plan_walk(const ProblemView& problem, const Settings& settings,
                          const Ledger& ledger, Walk& walk) {
  const int n = problem.n;
  const bool sparse = problem.sparse;
  const int effort = effort_of(problem, settings, ledger);
  const bool may_ban = suits(problem, settings, kShortBanTabu);
  if (walk.recipe == kTwinning) {
    walk.stage = Stage::kDone;  // its fields have already found a local optimum
  } else if (walk.recipe >= kSoftRun && may_ban) {
    walk.stage = Stage::kTabu;
    walk.length =
        static_cast<int>(lesser<std::int64_t>(n, walk.head_start / tuning::kSoftWorkOverTabuSteps));
    walk.tenure = tuning::short_ban(n);
  } else if (settings.local_search == LocalSearch::kGreedy || is_begun_beforehand(walk.recipe)) {
    walk.stage = Stage::kGreedy;
  } else if (walk.recipe == kAnnealing) {
    walk.stage = Stage::kAnnealing;
    walk.length = greater(1, effort * tuning::sweeps(sparse) / kUnitEffort);
    walk.heat = static_cast<int>(ledger.heat);
    walk.first_rises = tuning::first_rises(n, sparse);
    walk.halvings = tuning::kHalvingsOfRises;
  } else {
    walk.stage = Stage::kTabu;
    walk.length = tabu_steps(problem, settings, ledger);
    walk.tenure = walk.recipe == kLongBanTabu ? tuning::long_ban(n) : tuning::short_ban(n);
    if (walk.recipe != kLongBanTabu) walk.toll = toll_for(problem, walk.length);
    if (walk.toll != 0) walk.tenure = tuning::ban_with_tolls(n);
  }
}

}  // namespace qap::memetic
