// One grid of individuals: its settings, its state, and the views that the rules work on.
#pragma once

#include "cellular/operators.hpp"
#include "cellular/torus.hpp"
#include "cellular/walk.hpp"

namespace qap {

enum class Method : std::uint8_t { kPaper, kMemetic };
enum class LocalSearch : std::uint8_t { kAdaptive, kTabu, kAnnealing, kGreedy, kSoft };
enum class Crossover : std::uint8_t { kAdaptive, kUniform, kOrder, kNone };

constexpr int kUnitEffort = 16;

struct Settings {
  Method method = Method::kMemetic;
  Torus torus;
  std::uint64_t seed = 0;

  // The paper's method.
  Chance crossover_chance = 0;
  Chance mutation_chance = 0;
  Chance transposition_chance = 0;
  bool winners_overwrite = false;
  bool mutate_each_individual = false;

  // The memetic method.
  LocalSearch local_search = LocalSearch::kAdaptive;
  Crossover crossover = Crossover::kAdaptive;
  int effort = 0;  // kUnitEffort stands for 1; 0 lets the run choose
};

// The ways of making a child. The first three follow a crossover; kKickedTabu follows random swaps
// of one parent. The host begins the next three (recipes/host_recipes.hpp). A cell draws one of
// these, unless its whole generation comes from soft runs (softening.hpp).
enum Recipe : std::uint8_t {
  kLongBanTabu,
  kShortBanTabu,
  kAnnealing,
  kKickedTabu,
  kRegrouping,
  kCycling,
  kTwinning,
  kSoftRun,
  kLowRankRun
};
constexpr int kRecipes = kSoftRun;  // that are drawn

// What soft generations have earned.
struct SoftAccount {
  static constexpr Cost kNoMark = INT64_MIN;

  std::int64_t level = 0;     // how often their runs have grown
  std::int64_t standing = 0;  // the binary logarithm of their work over that of the others
  std::int64_t debt = 0;      // the work that the others do before the next one; it may be negative
  std::int64_t last_work = 0;  // of the last one
  Cost mark = kNoMark;         // below this cost, the others have overtaken it
  std::int64_t seeds = 0;      // 1 while low-rank runs are to seed new populations
  std::int64_t is_sharp = 0;   // 1 if the best run of the last one had the sharp temper
};

// All that an island remembers besides its individuals. Checkpoints store these words in order.
struct Ledger {
  std::int64_t generation = 0;  // generations finished
  Cost best_cost = kNoCost;
  std::int64_t given = 0;  // the first cells hold the caller's starts

  // The memetic method.
  std::int64_t work = 0;               // see work_of()
  std::int64_t last_work = 0;          // ... of the last generation
  std::int64_t confirmations = 0;      // independent populations that ended on best_cost
  std::int64_t heat = 0;               // at which annealing starts
  std::int64_t gains[kRecipes] = {};   // a fading count of each recipe's successes
  std::int64_t spends[kRecipes] = {};  // ... and of its work

  // Its current population.
  std::int64_t era = 0;  // populations before this one
  Cost era_cost = kNoCost;
  std::int64_t age = 0;      // generations
  std::int64_t stalled = 0;  // ... with few accepted children, since era_cost last fell
  std::int64_t depth = 0;    // doublings of the effort
  std::int64_t kinship = 0;  // genes that parents shared, beyond those that strangers would
  std::int64_t was_led = 0;  // 1 once its best has come from another island

  SoftAccount soft;
};

// What became of a cell's child.
struct Outcome {
  Cost cost = kNoCost;
  Cost first_cost = kNoCost;  // see Walk
  std::int64_t work = 0;
  int recipe = 0;
  int shared = 0;
  int heat = 0;
  int merit = 0;  // 0 if it does not replace the cell
};

// A generation reads `genes` and `costs` and writes them only in its last steps, so one that is
// cut short leaves the island as it was.
struct Island {
  int n;
  Random random;  // of the current generation
  Ledger* ledger;
  Gene* best;
  Gene* genes;
  Cost* costs;
  Gene* children;
  Cost* child_costs;  // in the memetic method, the work that has gone into a begun child
  Outcome* outcomes;

  QAP_SHARED Gene* individual(int cell) const { return row_of(genes, cell, n); }
  QAP_SHARED Gene* child(int cell) const { return row_of(children, cell, n); }
};

// The islands of one back end, each array holding theirs one after another.
struct IslandArrays {
  Settings settings;
  int n;
  int count;
  int first_id;
  Ledger* ledger;
  Gene* best;
  Gene* genes;
  Cost* costs;
  Gene* children;
  Cost* child_costs;
  Outcome* outcomes;

  QAP_SHARED Island island(int index, std::int64_t generation) const {
    const int cells = settings.torus.cells();
    return {n,
            Random(settings.seed)[first_id + index][generation],
            ledger + index,
            row_of(best, index, n),
            row_of(genes, index * cells, n),
            row_of(costs, index, cells),
            row_of(children, index * cells, n),
            row_of(child_costs, index, cells),
            row_of(outcomes, index, cells)};
  }

  // In the generation that it does next. The caller must be able to read the ledgers.
  QAP_SHARED Island island(int index) const { return island(index, ledger[index].generation); }
};

// Keys below Island::random.
enum Draw : std::uint8_t {
  kDrawGenes,
  kDrawRivals,
  kDrawMates,
  kDrawWhetherToCross,
  kDrawCrossover,
  kDrawWhetherToMutate,
  kDrawMutation,
  kDrawWhetherToTranspose,
  kDrawTransposition,
  kDrawRecipe,
  kDrawWalk,
  kDrawRepair,
  kDrawSoftRun,
};

// A member of a new population: the caller's start if there is one for this cell, else random.
template <class Team>
QAP_SHARED void newcomer(const Team& team, const Island& island, int cell, Gene* genes) {
  if (island.ledger->generation == 0 && cell < island.ledger->given) {
    copy(team, island.n, island.individual(cell), genes);
  } else {
    randomize(team, island.n, island.random[kDrawGenes][cell], genes);
  }
}

}  // namespace qap
