#include "cpu/host_recipes.hpp"

#include "cellular/memetic.hpp"
#include "cpu/regrouping.hpp"

namespace qap::cpu {

HostRecipes::HostRecipes(const Problem& problem, const Settings& settings,
                         const std::string& instruction_set)
    : problem_(problem), settings_(settings), windows_(problem, instruction_set) {}

bool HostRecipes::may_be_drawn() const {
  return settings_.method == Method::kMemetic &&
         memetic::suits(problem_.view(), settings_, memetic::kRegrouping);
}

void HostRecipes::begin_child(const Island& island, int cell, const StopFlag& stop) const {
  if (!may_be_drawn()) return;
  const int recipe = memetic::choose_recipe(problem_.view(), settings_, island, cell);
  if (!memetic::is_of_the_host(recipe)) return;
  const int n = island.n;
  Gene* const child = island.child(cell);
  copy(OneThread{}, n, island.individual(cell), child);
  const Gene* mate = island.individual(memetic::choose_mate(settings_.torus, island, cell));
  const std::int64_t step = ticks_of_a_step(n);
  const Regrouping task{mate, island.progress->age <= tuning::kAgeOfYouth,
                        memetic::tabu_steps(settings_, *island.progress, n) * step,
                        island.random[kDrawMutation][cell]};
  const std::int64_t spent = regroup(problem_, windows_, task, stop, child);
  island.outcomes[cell] = {};  // it no longer describes the child
  island.child_costs[cell] = spent / step;
}

}  // namespace qap::cpu
