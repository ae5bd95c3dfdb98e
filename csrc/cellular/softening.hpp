// When a generation's children come from soft runs (soft/rules.hpp), and how long those are.
//
// A soft run takes as long as dozens of other children. So a whole generation has them or none
// does, which keeps threads and blocks evenly busy, and they earn a share of the work, not of the
// draws.
#pragma once

#include "cellular/island.hpp"
#include "cellular/tuning.hpp"

namespace qap::memetic {

// Whether the first generation is soft, if the caller gives no start. A large problem may get no
// second one. Other recipes do better on sparse flows, on groups and on few classes of twins.
QAP_SHARED bool starts_softly(const ProblemView& problem, const Settings& settings) {
  if (settings.method != Method::kMemetic) return false;
  return settings.local_search == LocalSearch::kSoft ||
         (tuning::is_large(problem.n) && !problem.sparse && !problem.has_groups &&
          !tuning::has_few_classes(problem.n, problem.kind_count));
}

// Of the generation that the island does next.
QAP_SHARED bool is_soft(const ProblemView& problem, const Settings& settings,
                        const Ledger& ledger) {
  if (ledger.generation == 0) return ledger.given == 0 && starts_softly(problem, settings);
  if (settings.method != Method::kMemetic) return false;
  if (settings.local_search == LocalSearch::kSoft) return true;
  const bool is_open = settings.local_search == LocalSearch::kAdaptive &&
                       settings.crossover == Crossover::kAdaptive && ledger.age != 0 &&
                       !tuning::has_few_classes(problem.n, problem.kind_count);
  const bool seeds = ledger.soft.seeds != 0 && ledger.age == 1 && ledger.era != 0 &&
                     ledger.era % tuning::kErasBetweenSeeds == 0;
  return is_open && (ledger.soft.debt <= 0 || seeds);
}

QAP_SHARED bool has_soft_children(const Island& island) {
  return island.outcomes[0].recipe >= kSoftRun;
}

// The runs grow from cell to cell, and go on growing in the next generation if this one pays. So a
// search has good runs behind it whenever it is stopped.
inline int steps_of_a_soft_run(const Island& island, int cells, int cell, bool is_low_rank) {
  const auto level_in_256ths =
      static_cast<int>(256 * island.ledger->soft.level + 256 * cell / cells);
  const int steps = tuning::soft_steps(island.n, level_in_256ths);
  return is_low_rank ? tuning::low_rank_steps(steps) : steps;
}

// Neither of two tempers (soft/tuning.hpp) is the better on all problems, so a few cells try the
// one that lost last time.
QAP_SHARED bool has_the_sharp_temper(const SoftAccount& account, int cell) {
  return (account.is_sharp != 0) != (cell % tuning::kCellsToAnotherTemper == 2);
}

// Takes up the run's rounding, which is in the cell's child. `breed` goes on from there.
template <class Team>
QAP_SHARED void end_soft_run(const Team& team, const ProblemView& problem, const Island& island,
                             int cell, int steps, bool is_low_rank) {
  obey_mask(team, problem, island.random[kDrawRepair][cell], island.child(cell));
  const Cost cost = assignment_cost(team, problem, island.child(cell));
  team.once([&] {
    island.outcomes[cell] = {cost, kNoCost, 0, is_low_rank ? kLowRankRun : kSoftRun};
    island.child_costs[cell] =
        Cost{steps} * tuning::work_of_a_soft_step(problem.n, problem.terms, is_low_rank);
  });
}

// Whether two individuals of one cost are one and the same, or mirror images. Where costs are small
// numbers, strangers often share one. A few genes tell, unless twins may have traded places.
QAP_SHARED bool are_the_same(const ProblemView& problem, const Gene* a, const Gene* b) {
  const int genes = lesser(problem.n, int{tuning::kGenesThatTell});
  bool is_same = problem.kinds != nullptr;
  for (int k = -1; k < problem.symmetry_count && !is_same; ++k) {
    int shared = 0;
    for (int i = 0; i < genes; ++i)
      shared += a[i] == (k < 0 ? b[i] : row_of(problem.symmetries, k, problem.n)[b[i]]) ? 1 : 0;
    is_same = 2 * shared >= genes;
  }
  return is_same;
}

// Counts the first few children that repeat another. One that repeats the best is enough to make
// them all count, since the runs can then hardly do better.
template <class Team>
QAP_SHARED int repeats_of(const Team& team, const ProblemView& problem, const Island& island,
                          int cells) {
  return static_cast<int>(team.sum(lesser(cells, int{tuning::kSoftSample}), [&](int cell) {
    for (int other = -1; other < cell; ++other) {
      const bool is_best = other < 0;
      const Cost cost = is_best ? island.ledger->best_cost : island.outcomes[other].cost;
      if (cost == island.outcomes[cell].cost &&
          are_the_same(problem, island.child(cell), is_best ? island.best : island.child(other)))
        return is_best ? int{tuning::kSoftSample} : 1;
    }
    return 0;
  }));
}

// Soft runs often end in one valley, and would draw the whole population there. So their children
// stay out of it while they are on trial, and while low-rank ones repeat.
template <class Team>
QAP_SHARED bool admits_soft_children(const Team& team, const ProblemView& problem,
                                     const Island& island, int cells) {
  if (island.outcomes[0].recipe == kLowRankRun) {
    return island.ledger->era % tuning::kErasBetweenSeeds < 2 &&
           repeats_of(team, problem, island, cells) < tuning::kRepeatsThatEndSeeding;
  }
  return island.ledger->soft.standing > 0 || tuning::is_large(island.n);
}

// Where parents have nothing to hand down, the other recipes only take samples, as soft runs do.
// They may then get past a soft generation by taking more, so that earns them only an equal share.
QAP_SHARED bool is_a_race_of_samples(const Ledger& ledger) { return ledger.kinship < 0; }

// After a generation of the other recipes, whose least cost is `least`. It may outlast many soft
// ones, so what it does beyond the debt is their credit.
QAP_SHARED void pay_soft_debt(Ledger& ledger, std::int64_t work, Cost least) {
  SoftAccount& account = ledger.soft;
  const std::int64_t before = account.standing;
  if (least < account.mark) {
    account.mark = SoftAccount::kNoMark;
    account.standing =
        is_a_race_of_samples(ledger)
            ? lesser<std::int64_t>(before, 0)
            : greater<std::int64_t>(before - tuning::kDropWhenOvertaken, tuning::kLowestStanding);
  }
  const std::int64_t drop = before - account.standing;
  account.debt = drop > 0 ? greater(account.debt, work) << drop
                          : greater<std::int64_t>(account.debt, 0) - work;
}

// What a soft generation has shown.
struct SoftVerdict {
  Cost least;
  Cost scatter;  // of the better children's costs; it ignores the runs that went astray
  std::int64_t work;
  int repeats;
  bool is_low_rank;
};

// Before the ledger takes in the generation's best and its work.
QAP_SHARED void credit_soft_runs(Ledger& ledger, const SoftVerdict& verdict, int n) {
  SoftAccount& account = ledger.soft;
  const Cost best = ledger.best_cost;
  const bool is_trial = account.last_work == 0;
  const bool is_a_race = is_a_race_of_samples(ledger) && !verdict.is_low_rank;
  // In a race, this is what the runs would have gained with the work of the whole search.
  const int doublings = log2_in_256ths(1 + ledger.work / verdict.work) / 256;
  const Cost reach =
      is_a_race ? verdict.scatter / tuning::kDoublingsToAScatter * doublings : verdict.scatter;
  const bool has_led = verdict.least < best;
  const bool is_out_of_reach = !has_led && verdict.least - best > reach;
  const bool repeats = verdict.repeats >= tuning::kRepeatsThatDrop;

  std::int64_t standing = account.standing;
  if (is_trial) {
    // Beating a population of one generation shows little.
    standing = ledger.generation == 0 ? tuning::kHighestStanding : -1;
  } else if (has_led) {
    standing = greater<std::int64_t>(standing, 0) + 1;
  } else if (is_out_of_reach) {
    standing -= lesser<Cost>((verdict.least - best) / (reach + 1), tuning::kDropWhenOvertaken);
  } else if (is_a_race && standing < 0) {
    ++standing;
  }
  if (repeats) standing = account.standing - tuning::kDropWhenRepeating;
  // Low-rank runs only supply starts, and the other recipes need time to work on those.
  if (verdict.is_low_rank) standing = lesser<std::int64_t>(standing, -1);
  account.standing = standing =
      clamped<std::int64_t>(standing, tuning::kLowestStanding, tuning::kHighestStanding);
  const std::int64_t credit = is_trial ? 0 : lesser<std::int64_t>(account.debt, 0);
  account.debt = credit + (standing >= 0 ? verdict.work >> standing
                                         : greater<std::int64_t>(verdict.work << -standing,
                                                                 tuning::least_soft_debt(n)));
  account.last_work = verdict.work;
  account.mark = lesser(verdict.least, best) - verdict.scatter / tuning::kScatterOverOvertaking;
  account.seeds = (is_trial ? verdict.is_low_rank : account.seeds != 0) &&
                          verdict.repeats < tuning::kRepeatsThatEndSeeding
                      ? 1
                      : 0;
  const bool pays = has_led || (!is_out_of_reach && standing >= 0);
  if (pays && !repeats && account.level < tuning::kHighestSoftLevel) ++account.level;
}

// Before the admitted children's costs are the cells'. It keeps a new best that was not admitted
// too.
template <class Team>
QAP_SHARED void judge_soft_generation(const Team& team, const ProblemView& problem,
                                      const Island& island, int cells) {
  const auto cost_of = [&](int cell) { return island.outcomes[cell].cost; };
  const Ranked least = team.least(cells, cost_of);
  const int sample = lesser(cells, int{tuning::kSoftSample});
  const Ranked quartile = team.least(sample, [&](int cell) {
    int no_worse = 0;
    for (int other = 0; other < sample; ++other)
      no_worse += cost_of(other) <= cost_of(cell) ? 1 : 0;
    return 4 * no_worse > sample ? cost_of(cell) : Cost{kNoCost};
  });
  const SoftVerdict verdict{least.cost, (quartile.cost - least.cost) * 3 / 2,
                            team.sum(cells, [&](int cell) { return island.outcomes[cell].work; }),
                            repeats_of(team, problem, island, cells),
                            island.outcomes[0].recipe == kLowRankRun};
  Ledger& ledger = *island.ledger;
  if (least.cost < ledger.best_cost) copy(team, island.n, island.child(least.index), island.best);
  team.once([&] {
    credit_soft_runs(ledger, verdict, island.n);
    ledger.soft.is_sharp = has_the_sharp_temper(ledger.soft, least.index) ? 1 : 0;
    if (least.cost < ledger.best_cost) ledger.confirmations = 0;
    ledger.best_cost = lesser(ledger.best_cost, least.cost);
  });
}

}  // namespace qap::memetic
