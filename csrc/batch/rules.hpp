// One team takes a problem through its whole search, with the cellular engine's rules.
//
// A larger problem gets an island of the memetic method, whose cells take turns. A small one gets
// restarts (restarts.hpp), which use an island of one cell. Either search ends when enough
// independent populations have agreed, or when its budget is spent.
#pragma once

#include "batch/restarts.hpp"
#include "cellular/generation.hpp"
#include "cellular_host/convergence.hpp"

namespace qap::batch {

constexpr std::int64_t kByOwnRule = -1;  // as a number of generations

// Only tabu search, which needs neither the host's recipes nor a soft run's memory.
QAP_SHARED Settings settings_of(std::uint64_t seed, bool has_restarts) {
  Settings settings;
  settings.torus.rows = settings.torus.columns = has_restarts ? 1 : int{tuning::kGridSide};
  settings.seed = seed;
  settings.local_search = LocalSearch::kTabu;
  return settings;
}

// How far the search has got within a generation.
struct Cursor {
  Walk walk;
  std::int64_t work = 0;  // of the whole search
  int child = 0;          // of this generation
  int is_done = 0;
};

// A search, in the memory of whichever device runs it.
struct Task {
  ProblemView problem;
  IslandArrays all;
  Cursor* cursor;
  Restarts restarts;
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
QAP_SHARED Walk begin_restart(const Team& team, const Task& task, Island island, Gene* genes) {
  const ProblemView& problem = task.problem;
  const int child = task.cursor->child;
  island.random = island.random[child];
  newcomer(team, island, child, genes);
  obey_mask(team, problem, island.random[kDrawRepair], genes);
  Walk walk;
  walk.random = island.random[kDrawWalk];
  walk.cost = assignment_cost(team, problem, genes) - fines(team, problem, genes);
  walk.stage = Stage::kTabu;
  walk.length = child == 0 ? task.restarts.long_steps : task.restarts.short_steps;
  walk.toll = task.restarts.toll;
  walk.tenure = task.restarts.tenure;
  return walk;
}

// Takes in the child that has been delivered. Returns whether the search has converged.
template <class Team>
QAP_SHARED bool end_restart(const Team& team, const Restarts& restarts, const Island& island,
                            bool ends_generation) {
  Ledger& ledger = *island.ledger;
  const Cost cost = island.outcomes[0].cost;
  if (cost < ledger.best_cost) copy(team, island.n, island.child(0), island.best);
  team.once([&] {
    if (cost < ledger.best_cost) ledger.confirmations = 0;
    ledger.best_cost = lesser(ledger.best_cost, cost);
    ledger.era_cost = lesser(ledger.era_cost, cost);
    if (!ends_generation) return;
    memetic::restart(ledger);
    ledger.era = 0;  // so that the next population also counts as independent
    ++ledger.generation;
  });
  return ledger.confirmations >= restarts.agreeing ||
         ledger.generation >= restarts.most_generations;
}

// Takes in an island's children. Returns whether the search has converged.
template <class Team>
QAP_SHARED bool end_generation(const Team& team, const Task& task, const Settings& settings,
                               const Island& island) {
  for (int cell = 0; cell < settings.torus.cells(); ++cell)
    admit(team, task.problem, settings, island, cell);
  settle(team, task.problem, settings, island);
  return has_converged(*island.ledger, task.problem, settings, task.work_budget);
}

// Goes on for about so many steps, which have no effect on the path. `improve(walk, steps)` does as
// `Walker::advance`. Without MayBreed, the problem must have restarts.
template <bool MayBreed, class Team, class Improve>
QAP_SHARED void carry_on(const Team& team, const Task& task, const Tools& tools, int steps,
                         Improve improve) {
  const ProblemView& problem = task.problem;
  const bool has_restarts = !MayBreed || task.restarts.walks != 0;
  // Made anew, so that a kernel's compiler sees which rules cannot apply.
  const Settings settings = settings_of(task.all.settings.seed, false);
  Cursor& cursor = *task.cursor;
  while (steps > 0 && cursor.is_done == 0) {
    if (cursor.walk.stage == Stage::kDone) {
      const Island island = task.all.island(0);
      const Walk walk = has_restarts ? begin_restart(team, task, island, tools.genes)
                                     : breed(team, problem, settings, island, cursor.child,
                                             tools.genes, tools.scratch);
      team.once([&] { cursor.walk = walk; });
    }
    const std::int64_t before = work_of(cursor.walk);
    improve(cursor.walk, steps);
    const int work = 1 + static_cast<int>(work_of(cursor.walk) - before);
    steps = cursor.walk.stage == Stage::kDone ? steps - work : 0;

    const Island island = task.all.island(0);
    const int cell = has_restarts ? 0 : cursor.child;
    deliver(team, problem, island, cell, cursor.walk, tools.genes, tools.trail);
    const bool has_ended = cursor.walk.stage == Stage::kDone;
    const int next = cursor.child + (has_ended ? 1 : 0);
    const bool ends_generation =
        next == (has_restarts ? task.restarts.walks : settings.torus.cells());
    const bool has_converged =
        has_restarts ? has_ended && end_restart(team, task.restarts, island, ends_generation)
                     : ends_generation && end_generation(team, task, settings, island);
    team.once([&] {
      cursor.work += work;
      cursor.child = ends_generation ? 0 : next;
      const bool has_run_all = island.ledger->generation == task.generations;
      cursor.is_done = (task.generations == kByOwnRule ? has_converged : has_run_all) ? 1 : 0;
    });
  }
}

}  // namespace qap::batch
