// The steps of a generation that both methods share. A back end runs, for all cells at once:
//
//   paper::populate   the paper's method only, before the first generation
//   paper::cross      the paper's method only
//   a soft run        in a soft generation only, and then memetic::end_soft_run
//   breed, Walker::advance until it ends, deliver
//   admit             once all children of the island are delivered
//
// and then `settle`, once for each island. Only these last two change the island.
#pragma once

#include "cellular/memetic.hpp"
#include "cellular/paper.hpp"

namespace qap {

// Writes the cell's child to `genes` and returns the local search that it is due.
template <class Team>
QAP_SHARED Walk breed(const Team& team, const ProblemView& problem, const Settings& settings,
                      const Island& island, int cell, Gene* genes, Scratch scratch) {
  Walk walk = settings.method == Method::kPaper
                  ? paper::breed(team, problem, settings, island, cell, genes, scratch)
                  : memetic::breed(team, problem, settings, island, cell, genes, scratch);
  walk.cost -= fines(team, problem, genes);
  return walk;
}

// Hands in what a walk has found so far.
template <class Team>
QAP_SHARED void deliver(const Team& team, const ProblemView& problem, const Island& island,
                        int cell, const Walk& walk, const Gene* current, Trail trail) {
  const bool past_best = walk.best_cost < walk.cost;
  copy(team, island.n, past_best ? trail.best : current, island.child(cell));
  const Cost fined = fines(team, problem, island.child(cell));
  team.once([&] {
    island.outcomes[cell] = {lesser(walk.cost, walk.best_cost) + fined,
                             walk.first_cost,
                             work_of(walk),
                             walk.recipe,
                             walk.shared,
                             walk.opening_heat};
  });
}

// Judges the cell's child, and moves its genes into the cell if it is accepted. The cost follows in
// `settle`, since the other children are judged against the old one.
template <class Team>
QAP_SHARED void admit(const Team& team, const ProblemView& problem, const Settings& settings,
                      const Island& island, int cell) {
  const bool competes = settings.method == Method::kMemetic && island.ledger->age != 0;
  const int merit =
      competes ? memetic::merit_of(team, problem, island, settings.torus.cells(), cell) : 1;
  if (merit != 0) copy(team, island.n, island.child(cell), island.individual(cell));
  team.once([&] { island.outcomes[cell].merit = merit; });
}

// Ends the generation, and notes the best.
template <class Team>
QAP_SHARED void settle(const Team& team, const ProblemView& problem, const Settings& settings,
                       const Island& island) {
  const int cells = settings.torus.cells();
  const bool is_memetic = settings.method == Method::kMemetic;
  if (memetic::has_soft_children(island))
    memetic::judge_soft_generation(team, problem, island, cells);
  team.each(cells, [&](int cell) {
    if (island.outcomes[cell].merit != 0) island.costs[cell] = island.outcomes[cell].cost;
  });
  const Ranked least = team.least(cells, [&](int cell) { return island.costs[cell]; });
  if (least.cost < island.ledger->best_cost) {
    copy(team, island.n, island.individual(least.index), island.best);
  }
  team.once([&] {
    if (is_memetic) memetic::learn(problem, settings, island, cells, least.cost);
    island.ledger->best_cost = lesser(island.ledger->best_cost, least.cost);
    ++island.ledger->generation;
  });
}

}  // namespace qap
