// One team takes a problem through its whole search, with the cellular engine's rules.
//
// A larger problem gets an island of the memetic method, whose cells take turns. A small one gets
// populations of one, which each last a generation: a tabu search from a random start. Either
// search ends when enough independent populations have agreed, or when its budget is spent.
#pragma once

#include "batch/tuning.hpp"
#include "cellular/generation.hpp"
#include "cellular_host/convergence.hpp"

namespace qap::batch {

constexpr std::int64_t kByOwnRule = -1;  // as a number of generations

// Only tabu search, which needs neither the host's recipes nor a soft run's memory.
QAP_SHARED Settings settings_of(std::uint64_t seed, bool is_alone) {
  Settings settings;
  settings.torus.rows = settings.torus.columns = is_alone ? 1 : int{tuning::kGridSide};
  settings.seed = seed;
  settings.local_search = LocalSearch::kTabu;
  return settings;
}

// How far the search has got within a generation.
struct Cursor {
  Walk walk;
  std::int64_t work = 0;  // of the whole search
  int cell = 0;
  int is_done = 0;
};

// A search, in the memory of whichever device runs it.
struct Task {
  ProblemView problem;
  IslandArrays all;
  Cursor* cursor;
  std::int64_t generations;
  std::int64_t work_budget;
};

// What the team overwrites. `genes` are those of its swap table.
struct Tools {
  Gene* genes;
  Scratch scratch;
  Trail trail;
};

template <class Team>
QAP_SHARED Walk begin_lone_walk(const Team& team, const ProblemView& problem, const Island& island,
                                Gene* genes) {
  const int n = problem.n;
  newcomer(team, island, 0, genes);
  obey_mask(team, problem, island.random[kDrawRepair], genes);
  Walk walk;
  walk.random = island.random[kDrawWalk];
  walk.cost = assignment_cost(team, problem, genes) - fines(team, problem, genes);
  walk.stage = Stage::kTabu;
  walk.length = walk_steps(n);
  walk.toll =
      lesser(walk_toll(problem.typical_delta, n), memetic::highest_toll(problem, walk.length));
  walk.tenure = walk.toll != 0 ? tuning::ban_with_tolls(n) : tuning::long_ban(n);
  return walk;
}

// Returns whether the search has converged.
template <class Team>
QAP_SHARED bool end_lone_walk(const Team& team, const ProblemView& problem, const Island& island) {
  Ledger& ledger = *island.ledger;
  const Cost cost = island.outcomes[0].cost;
  if (cost < ledger.best_cost) copy(team, island.n, island.child(0), island.best);
  team.once([&] {
    if (cost <= ledger.best_cost)
      ledger.confirmations = cost < ledger.best_cost ? 1 : ledger.confirmations + 1;
    ledger.best_cost = lesser(ledger.best_cost, cost);
    ++ledger.generation;
  });
  return ledger.confirmations >= agreeing_walks(problem.typical_delta, island.n) ||
         ledger.generation >= most_walks(island.n);
}

// Likewise.
template <class Team>
QAP_SHARED bool end_generation(const Team& team, const Task& task, const Settings& settings,
                               const Island& island) {
  for (int cell = 0; cell < settings.torus.cells(); ++cell)
    admit(team, task.problem, settings, island, cell);
  settle(team, task.problem, settings, island);
  return has_converged(*island.ledger, task.problem, settings, task.work_budget);
}

// Goes on for about so many steps, which have no effect on the path. `improve(walk, steps)` does as
// `Walker::advance`. Without MayBreed, the problem must be one that walks alone.
template <bool MayBreed, class Team, class Improve>
QAP_SHARED void carry_on(const Team& team, const Task& task, const Tools& tools, int steps,
                         Improve improve) {
  const ProblemView& problem = task.problem;
  const bool is_alone = !MayBreed || walks_alone(problem.n);
  // Made anew, so that a kernel's compiler sees which rules cannot apply.
  const Settings settings = settings_of(task.all.settings.seed, false);
  Cursor& cursor = *task.cursor;
  while (steps > 0 && cursor.is_done == 0) {
    if (cursor.walk.stage == Stage::kDone) {
      const Island island = task.all.island(0);
      const Walk walk = is_alone ? begin_lone_walk(team, problem, island, tools.genes)
                                 : breed(team, problem, settings, island, cursor.cell, tools.genes,
                                         tools.scratch);
      team.once([&] { cursor.walk = walk; });
    }
    const std::int64_t before = work_of(cursor.walk);
    improve(cursor.walk, steps);
    const int work = 1 + static_cast<int>(work_of(cursor.walk) - before);
    steps = cursor.walk.stage == Stage::kDone ? steps - work : 0;

    const Island island = task.all.island(0);
    deliver(team, problem, island, cursor.cell, cursor.walk, tools.genes, tools.trail);
    const int cell = cursor.cell + (cursor.walk.stage == Stage::kDone ? 1 : 0);
    const bool ends_generation = cell == task.all.settings.torus.cells();
    const bool has_converged =
        ends_generation && (is_alone ? end_lone_walk(team, problem, island)
                                     : end_generation(team, task, settings, island));
    team.once([&] {
      cursor.work += work;
      cursor.cell = ends_generation ? 0 : cell;
      const bool has_run_all = island.ledger->generation == task.generations;
      cursor.is_done = (task.generations == kByOwnRule ? has_converged : has_run_all) ? 1 : 0;
    });
  }
}

}  // namespace qap::batch
