// The algorithm of Poveda, Cardenas and Garcia, one step of a generation to a function.
#pragma once

#include "cellular/island.hpp"
#include "common/matrices.hpp"

namespace qap::paper {

template <class Team>
QAP_SHARED void populate(const Team& team, const ProblemView& problem, const Island& island,
                         int cell, Gene* genes) {
  newcomer(team, island, cell, genes);
  const Cost cost = assignment_cost(team, problem, genes);
  copy(team, island.n, genes, island.individual(cell));
  team.once([&] { island.costs[cell] = cost; });
}

// The cell whose individual stands at `cell` in the intermediate population.
QAP_SHARED int tournament(const Torus& torus, const Island& island, int cell) {
  const int rival = Shuffle(island.random[kDrawRivals], torus.cells())(cell);
  return island.costs[rival] < island.costs[cell] ? rival : cell;
}

template <class Team>
QAP_SHARED int choose_mate(const Team& team, const Torus& torus, const Island& island, int cell) {
  if (torus.topology == Topology::kPanmictic) {
    return tournament(torus, island, Shuffle(island.random[kDrawMates], torus.cells())(cell));
  }
  const auto winner = [&](int k) { return tournament(torus, island, torus.neighbour(cell, k)); };
  return winner(
      team.least(torus.neighbours(), [&](int k) { return island.costs[winner(k)]; }).index);
}

// Tournament and crossover. Both parents come from the intermediate population, and their child
// competes with the cell's own individual. The survivor goes to Island::children.
template <class Team>
QAP_SHARED void cross(const Team& team, const ProblemView& problem, const Settings& settings,
                      const Island& island, int cell, Gene* genes, Scratch scratch) {
  const int n = island.n;
  const int winner = tournament(settings.torus, island, cell);
  const int holder = settings.winners_overwrite ? winner : cell;
  const Gene* survivor = island.individual(holder);
  Cost cost = island.costs[holder];
  if (island.random[kDrawWhetherToCross][cell].happens(settings.crossover_chance)) {
    const int mate = choose_mate(team, settings.torus, island, cell);
    order_crossover(team, n, random_cut(island.random[kDrawCrossover][cell], n),
                    island.individual(winner), island.individual(mate), genes, scratch);
    const bool is_new = differences(team, n, genes, survivor) != 0;
    const Cost child_cost = is_new ? assignment_cost(team, problem, genes) : cost;
    if (child_cost <= cost) {
      survivor = genes;
      cost = child_cost;
    }
  }
  copy(team, n, survivor, island.child(cell));
  team.once([&] {
    island.child_costs[cell] = cost;
    island.outcomes[cell].cost = cost;  // in case the generation is cut short here
  });
}

// Mutation and transposition, which spare the best individual; greedy 2-opt is to follow.
template <class Team>
QAP_SHARED Walk breed(const Team& team, const ProblemView& problem, const Settings& settings,
                      const Island& island, int cell, Gene* genes, Scratch scratch) {
  const int n = island.n;
  copy(team, n, island.child(cell), genes);
  const Ranked elite =
      team.least(settings.torus.cells(), [&](int other) { return island.child_costs[other]; });
  if (cell != elite.index) {
    const Random mutation = island.random[kDrawMutation][cell];
    if (!settings.mutate_each_individual) {
      exchange_mutation(team, n, settings.mutation_chance, mutation, genes, scratch);
    } else if (island.random[kDrawWhetherToMutate][cell].happens(settings.mutation_chance)) {
      kick(team, n, 1, mutation, genes);
    }
    if (island.random[kDrawWhetherToTranspose][cell].happens(settings.transposition_chance)) {
      transposition(team, n, island.random[kDrawTransposition][cell], genes);
    }
  }
  // An individual that is unchanged since its last 2-opt has nothing to gain from another.
  const bool settled =
      island.ledger->generation > 0 && differences(team, n, genes, island.individual(cell)) == 0;
  Walk walk;
  walk.stage = settled ? Stage::kDone : Stage::kGreedy;
  walk.cost = settled ? island.costs[cell] : assignment_cost(team, problem, genes);
  return walk;
}

}  // namespace qap::paper
