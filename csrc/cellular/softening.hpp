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
  return is_open && (ledger.soft.debt == 0 || seeds);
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

// Counts the first few children whose cost is known already. One that repeats the best is enough to
// make them all count, since the runs can then hardly do better.
template <class Team>
QAP_SHARED int repeats_of(const Team& team, const Island& island, int cells) {
  const int sample = lesser(cells, int{tuning::kSoftSample});
  return static_cast<int>(team.sum(sample, [&](int cell) {
    const Cost cost = island.outcomes[cell].cost;
    bool is_known = false;
    for (int other = 0; other < sample; ++other) {
      is_known = is_known || cost == island.costs[other] ||
                 (other < cell && cost == island.outcomes[other].cost);
    }
    return cost == island.ledger->best_cost ? tuning::kSoftSample : is_known ? 1 : 0;
  }));
}

// Soft runs often end in one valley, and would draw the whole population there. So their children
// stay out of it while they are on trial, and while low-rank ones repeat.
template <class Team>
QAP_SHARED bool admits_soft_children(const Team& team, const Island& island, int cells) {
  if (island.outcomes[0].recipe == kLowRankRun) {
    return island.ledger->era % tuning::kErasBetweenSeeds < 2 &&
           repeats_of(team, island, cells) < tuning::kRepeatsThatEndSeeding;
  }
  return island.ledger->soft.standing > 0 || tuning::is_large(island.n);
}

// After a generation of the other recipes, whose least cost is `least`.
QAP_SHARED void pay_soft_debt(SoftAccount& account, std::int64_t work, Cost least) {
  account.debt = greater<std::int64_t>(account.debt - work, 0);
  if (least >= account.mark) return;
  const auto drop =
      lesser<std::int64_t>(tuning::kDropWhenOvertaken, account.standing - tuning::kLowestStanding);
  account.standing -= drop;
  account.debt = (account.debt + work) << drop;
  account.mark = SoftAccount::kNoMark;
}

// What a soft generation has shown.
struct SoftVerdict {
  Cost least;
  Cost scatter;  // of the better children's costs; it ignores the runs that went astray
  std::int64_t work;
  int repeats;
  bool is_low_rank;
};

// `best` is the island's cost before the generation.
QAP_SHARED void credit_soft_runs(SoftAccount& account, const SoftVerdict& verdict, int n, Cost best,
                                 bool is_first_generation) {
  const bool is_trial = account.last_work == 0;
  const bool has_led = verdict.least < best;
  const bool is_out_of_reach = !has_led && verdict.least - best > verdict.scatter;
  const bool repeats = verdict.repeats >= tuning::kRepeatsThatDrop;
  std::int64_t standing = account.standing - (is_out_of_reach ? 1 : 0);
  if (has_led) standing = greater<std::int64_t>(standing, 0) + 1;
  // Beating a population of one generation shows little.
  if (is_trial) standing = is_first_generation ? tuning::kHighestStanding : -1;
  if (repeats) standing = account.standing - tuning::kDropWhenRepeating;
  // Low-rank runs only supply starts, and the other recipes need time to work on those.
  if (verdict.is_low_rank) standing = lesser<std::int64_t>(standing, -1);
  account.standing = standing =
      clamped<std::int64_t>(standing, tuning::kLowestStanding, tuning::kHighestStanding);
  account.debt = standing >= 0
                     ? verdict.work >> standing
                     : greater<std::int64_t>(verdict.work << -standing, tuning::least_soft_debt(n));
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
QAP_SHARED void judge_soft_generation(const Team& team, const Island& island, int cells) {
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
                            repeats_of(team, island, cells),
                            island.outcomes[0].recipe == kLowRankRun};
  Ledger& ledger = *island.ledger;
  if (least.cost < ledger.best_cost) copy(team, island.n, island.child(least.index), island.best);
  team.once([&] {
    credit_soft_runs(ledger.soft, verdict, island.n, ledger.best_cost, ledger.generation == 0);
    if (least.cost < ledger.best_cost) ledger.confirmations = 0;
    ledger.best_cost = lesser(ledger.best_cost, least.cost);
  });
}

}  // namespace qap::memetic
