// The default method: the same grid, with stronger children, diversity and restarts.
#pragma once

#include "cellular/recipes.hpp"
#include "cellular/softening.hpp"
#include "common/matrices.hpp"

namespace qap::memetic {

inline int default_grid_side(int n) {
  return tuning::is_large(n) ? tuning::kGridSideWhenLarge : tuning::kGridSide;
}

// Every other population starts from the last one, shaken; the rest start at random.
QAP_SHARED bool starts_afresh(const Ledger& ledger) { return ledger.era % 2 == 0; }

// The best of a few random neighbours.
QAP_SHARED int choose_mate(const Torus& torus, const Island& island, int cell) {
  Ranked best;
  for (int k = 0; k < tuning::kSuitors; ++k) {
    const Random draw = island.random[kDrawMates][cell][k];
    const int other = torus.topology == Topology::kPanmictic
                          ? draw.below(torus.cells())
                          : torus.neighbour(cell, draw.below(torus.neighbours()));
    best = lesser(best, Ranked{island.costs[other], other});
  }
  return best.index;
}

// Writes the mirror image of `mate` that is most like `parent`; returns the genes they share.
template <class Team>
QAP_SHARED int align(const Team& team, const ProblemView& problem, const Gene* parent,
                     const Gene* mate, Gene* aligned) {
  const int n = problem.n;
  const Gene* closest = nullptr;
  Cost most = n - differences(team, n, parent, mate);
  for (int k = 0; k < problem.symmetry_count; ++k) {
    const Gene* map = row_of(problem.symmetries, k, n);
    const Cost shared = team.sum(n, [&](int i) { return parent[i] == map[mate[i]] ? 1 : 0; });
    if (shared > most) closest = map;
    most = greater(most, shared);
  }
  team.each(n, [&](int i) { aligned[i] = closest != nullptr ? closest[mate[i]] : mate[i]; });
  return static_cast<int>(most);
}

// Returns the genes that the parents share.
template <class Team>
QAP_SHARED int cross(const Team& team, const ProblemView& problem, const Settings& settings,
                     const Island& island, int cell, Gene* genes, Scratch scratch) {
  const int n = island.n;
  const Gene* parent = island.individual(cell);
  const Gene* mate = island.individual(choose_mate(settings.torus, island, cell));
  const Random random = island.random[kDrawCrossover][cell];
  const int shared = align(team, problem, parent, mate, scratch.mate);
  if (settings.crossover == Crossover::kOrder) {
    order_crossover(team, n, random_cut(random, n), parent, scratch.mate, genes, scratch);
  } else {
    uniform_crossover(team, n, random, parent, scratch.mate, genes, scratch);
  }
  // The child of close parents would only fall back to one of them.
  if (tuning::are_close(shared, n)) {
    kick(team, n, tuning::kick_of_close_parents(n), island.random[kDrawMutation][cell], genes);
  }
  return shared;
}

// Writes a child that is yet to be improved, and returns the genes that its parents share.
template <class Team>
QAP_SHARED int conceive(const Team& team, const ProblemView& problem, const Settings& settings,
                        const Island& island, int cell, int recipe, Gene* genes, Scratch scratch) {
  const int n = island.n;
  const bool is_new = island.ledger->age == 0;
  int shared = tuning::kGenesThatStrangersShare;
  if (is_new && starts_afresh(*island.ledger)) {
    newcomer(team, island, cell, genes);
  } else if (is_new || recipe == kKickedTabu || settings.crossover == Crossover::kNone) {
    copy(team, n, island.individual(cell), genes);
    const int swaps = is_new ? tuning::kick_of_a_restart(n) : tuning::kick_of_one_parent(n);
    kick(team, n, swaps, island.random[kDrawMutation][cell], genes);
  } else {
    shared = cross(team, problem, settings, island, cell, genes, scratch);
  }
  obey_mask(team, problem, island.random[kDrawRepair][cell], genes);
  return shared;
}

template <class Team>
QAP_SHARED Walk breed(const Team& team, const ProblemView& problem, const Settings& settings,
                      const Island& island, int cell, Gene* genes, Scratch scratch) {
  Walk walk;
  walk.random = island.random[kDrawWalk][cell];
  walk.recipe = is_soft(problem, settings, *island.ledger)
                    ? island.outcomes[cell].recipe
                    : choose_recipe(problem, settings, island, cell);
  if (is_begun_beforehand(walk.recipe)) {
    copy(team, island.n, island.child(cell), genes);
    walk.head_start = island.child_costs[cell];
    walk.shared = tuning::kGenesThatStrangersShare;
  } else {
    walk.shared = conceive(team, problem, settings, island, cell, walk.recipe, genes, scratch);
  }
  walk.cost =
      walk.recipe >= kSoftRun ? island.outcomes[cell].cost : assignment_cost(team, problem, genes);
  plan_walk(problem, settings, *island.ledger, walk);
  return walk;
}

// A child replaces its cell if it is better and its cost is new to the grid. Its merit is then
// the number of cells that it beats. A regrouped child is its parent with a few changes, so only
// the cells that it has overtaken count.
template <class Team>
QAP_SHARED int merit_of(const Team& team, const ProblemView& problem, const Island& island,
                        int cells, int cell) {
  const Cost cost = island.outcomes[cell].cost;
  if (cost >= island.costs[cell]) return 0;
  if (has_soft_children(island) && !admits_soft_children(team, problem, island, cells)) return 0;
  const auto has_this_cost = [&](int other) {
    return cost == island.costs[other] ||
           (other < cell && cost == island.outcomes[other].cost && cost < island.costs[other]);
  };
  if (team.any(cells, has_this_cost)) return 0;
  const Cost ceiling = island.outcomes[cell].recipe == kRegrouping ? island.costs[cell] : kNoCost;
  return static_cast<int>(team.sum(cells, [&](int other) {
    return cost < island.costs[other] && island.costs[other] <= ceiling ? 1 : 0;
  }));
}

// Whether most tabu searches gained next to nothing, after their first local optimum, of what
// separates them from the best. So it is on clustered problems, where longer ones are no use.
QAP_SHARED bool walks_are_confined(const Island& island, int cells, Cost least) {
  int votes = 0;
  for (int cell = 0; cell < cells; ++cell) {
    const Outcome& outcome = island.outcomes[cell];
    if (outcome.first_cost == kNoCost) continue;
    votes +=
        outcome.first_cost - outcome.cost < (outcome.cost - least) / tuning::kConfinement ? 1 : -1;
  }
  return votes > 0;
}

QAP_SHARED void restart(Ledger& ledger) {
  const bool is_independent = starts_afresh(ledger) && ledger.was_led == 0;
  if (is_independent && ledger.era_cost <= ledger.best_cost) ++ledger.confirmations;
  ++ledger.era;
  ledger.age = ledger.stalled = ledger.depth = ledger.kinship = ledger.was_led = 0;
  ledger.era_cost = kNoCost;
}

// Adapts the run to the generation that has just settled, whose least cost is `least`.
QAP_SHARED void learn(const ProblemView& problem, const Settings& settings, const Island& island,
                      int cells, Cost least) {
  Ledger& ledger = *island.ledger;
  std::int64_t work = 0;
  std::int64_t heat = 0;
  int annealed = 0;
  int accepted = 0;
  bool bred_the_least = false;
  for (int cell = 0; cell < cells; ++cell) {
    const Outcome& outcome = island.outcomes[cell];
    work += outcome.work;
    heat += outcome.heat;
    annealed += outcome.heat != 0 ? 1 : 0;
    // A regrouped child that has overtaken no other cell is no sign of life.
    accepted += outcome.merit > (outcome.recipe == kRegrouping ? 1 : 0) ? 1 : 0;
    bred_the_least = bred_the_least || (outcome.merit != 0 && outcome.cost == least);
    if (ledger.depth == 0) ledger.kinship += outcome.shared - tuning::kGenesThatStrangersShare;
  }
  ledger.work += work;
  ledger.last_work = work;
  if (least < ledger.best_cost) ledger.confirmations = 0;
  if (least < ledger.era_cost && !bred_the_least) ledger.was_led = 1;
  const bool has_improved = least < ledger.era_cost;
  if (has_improved) ledger.stalled = 0;
  ledger.era_cost = lesser(ledger.era_cost, least);
  const bool is_new = ledger.age++ == 0;
  if (has_soft_children(island)) return;  // they say nothing of the other recipes

  pay_soft_debt(ledger, work, least);
  if (is_new && walks_are_confined(island, cells, least)) {
    ledger.kinship = INT32_MAX;  // whatever the parents share, crossover is the only way on
  }
  if (annealed != 0) ledger.heat = heat / annealed;
  if (!is_new) credit_recipes(island, cells, work);

  // Where crossover does not help, only longer local searches get further.
  const bool is_stuck =
      10 * accepted <= tuning::kStuckTenths * cells && crossover_is_futile(ledger);
  if ((is_stuck || (tuning::is_large(island.n) && !problem.has_groups)) &&
      can_deepen(problem, settings, ledger))
    ++ledger.depth;
  if (!has_improved && 10 * accepted <= tuning::kStalledTenths * cells) ++ledger.stalled;
  if (ledger.stalled >= tuning::kStallsToRestart) restart(ledger);
}

}  // namespace qap::memetic
