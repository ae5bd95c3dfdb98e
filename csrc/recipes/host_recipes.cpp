#include "recipes/host_recipes.hpp"

#include "cellular/memetic.hpp"
#include "recipes/regrouping.hpp"

namespace qap::cpu {

HostRecipes::HostRecipes(const Problem& problem, const Settings& settings,
                         const std::string& instruction_set)
    : problem_(problem),
      settings_(settings),
      instruction_set_(instruction_set),
      windows_(problem, instruction_set) {
  if (suits(kCycling)) masked_ = std::make_unique<MaskedProblem>(problem.view());
}

const TwinProblem* HostRecipes::twin_problem(const StopFlag& stop) const {
  const std::lock_guard lock(twins_mutex_);
  if (!twins_ && !stop) {
    auto made = std::make_unique<TwinProblem>(problem_, instruction_set_, stop);
    if (!stop) twins_ = std::move(made);
  }
  return twins_.get();
}

bool HostRecipes::suits(int recipe) const {
  return settings_.method == Method::kMemetic && memetic::suits(problem_.view(), settings_, recipe);
}

bool HostRecipes::may_be_drawn() const {
  return suits(kRegrouping) || suits(kCycling) || suits(kTwinning);
}

bool HostRecipes::is_drawn(const Island& island, int cell) const {
  return may_be_drawn() && !memetic::is_soft(problem_.view(), settings_, *island.ledger) &&
         memetic::is_of_the_host(memetic::choose_recipe(problem_.view(), settings_, island, cell));
}

void HostRecipes::begin_child(const Island& island, int cell, const StopFlag& stop) const {
  if (!is_drawn(island, cell)) return;
  const int recipe = memetic::choose_recipe(problem_.view(), settings_, island, cell);
  const std::int64_t spent = recipe == kRegrouping ? begin_by_groups(island, cell, stop)
                             : recipe == kCycling  ? begin_by_cycles(island, cell, stop)
                                                   : begin_by_twins(island, cell, stop);
  island.outcomes[cell] = {};  // it no longer describes the child
  island.child_costs[cell] = spent / ticks_of_a_step(island.n);
}

std::int64_t HostRecipes::begin_by_groups(const Island& island, int cell,
                                          const StopFlag& stop) const {
  copy(OneThread{}, island.n, island.individual(cell), island.child(cell));
  const std::int64_t ticks = tuning::kRegroupingEffort *
                             memetic::tabu_steps(problem_.view(), settings_, *island.ledger) *
                             ticks_of_a_step(island.n);
  const Regrouping task{island.individual(memetic::choose_mate(settings_.torus, island, cell)),
                        island.ledger->age <= tuning::kAgeOfYouth, ticks,
                        island.random[kDrawWalk][cell]};
  return regroup(problem_, windows_, task, stop, island.child(cell));
}

void HostRecipes::conceive(const Island& island, int cell, int recipe) const {
  std::vector<Gene> taken(island.n);
  std::vector<Gene> list(island.n);
  std::vector<Gene> mate(island.n);
  memetic::conceive(OneThread{}, problem_.view(), settings_, island, cell, recipe,
                    island.child(cell), {taken.data(), list.data(), mate.data()});
}

std::int64_t HostRecipes::begin_by_twins(const Island& island, int cell,
                                         const StopFlag& stop) const {
  // A crossover takes no notice of twins, so most children are a good neighbour, annealed again.
  if (island.ledger->age == 0 ||
      island.random[kDrawWhetherToCross][cell].below(tuning::kTwinningsToACrossover) == 0) {
    conceive(island, cell, kTwinning);
  } else {
    const int mate = memetic::choose_mate(settings_.torus, island, cell);
    copy(OneThread{}, island.n, island.individual(mate), island.child(cell));
  }
  const std::int64_t ticks = memetic::tabu_steps(problem_.view(), settings_, *island.ledger) *
                             ticks_of_a_step(island.n) / tuning::kTabuOverTwinning;
  const TwinProblem* const twins = twin_problem(stop);
  if (twins == nullptr) return 0;
  return anneal_twins(*twins, ticks, island.random[kDrawWalk][cell], stop, island.child(cell));
}

std::int64_t HostRecipes::begin_by_cycles(const Island& island, int cell,
                                          const StopFlag& stop) const {
  conceive(island, cell, kCycling);
  const int effort = lesser(memetic::effort_of(problem_.view(), settings_, *island.ledger),
                            tuning::kMostCyclingEffort);
  const int sweeps = 1 + tuning::cycling_sweeps(island.n) * 2 * effort / kUnitEffort;
  return anneal_by_cycles(*masked_, sweeps, island.random[kDrawWalk][cell], stop,
                          island.child(cell));
}

}  // namespace qap::cpu
