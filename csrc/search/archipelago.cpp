#include "search/archipelago.hpp"

#include <algorithm>

#include "search/thread_pool.hpp"

namespace qap {

void run_together(const std::vector<Search*>& searches, const Goal& goal, StopFlag& stop) {
  const auto count = static_cast<int>(searches.size());
  ThreadPool(count).run(count, [&](int k, int /*worker*/) {
    try {
      searches[k]->run(goal, stop);
    } catch (...) {
      stop = true;
      throw;
    }
  });
}

std::vector<IslandState> migrated(const std::vector<IslandState>& states) {
  std::vector<IslandState> arrived = states;
  for (std::size_t k = 0; k < states.size(); ++k) {
    const IslandState& source = states[k];
    IslandState& home = arrived[(k + 1) % states.size()];
    const auto best = std::min_element(source.costs.begin(), source.costs.end());
    const auto worst = std::max_element(home.costs.begin(), home.costs.end());
    if (*best >= *worst || std::count(home.costs.begin(), home.costs.end(), *best) != 0) continue;
    const auto n = static_cast<std::ptrdiff_t>(home.genes.size() / home.costs.size());
    std::copy_n(source.genes.begin() + (best - source.costs.begin()) * n, n,
                home.genes.begin() + (worst - home.costs.begin()) * n);
    *worst = *best;
  }
  return arrived;
}

void exchange_best(const std::vector<Search*>& searches) {
  std::vector<IslandState> states;
  for (const Search* search : searches) {
    const Engine& engine = search->engine();
    for (int island = 0; island < engine.islands().count; ++island)
      states.push_back(engine.save(island));
  }
  states = migrated(states);
  auto next = states.begin();
  for (Search* search : searches) {
    for (int island = 0; island < search->engine().islands().count; ++island)
      search->load(island, *next++);
  }
}

}  // namespace qap
