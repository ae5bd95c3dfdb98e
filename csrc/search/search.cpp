#include "search/search.hpp"

#include <algorithm>
#include <chrono>
#include <numeric>
#include <stdexcept>

#include "cellular/memetic.hpp"
#include "cellular_host/convergence.hpp"
#include "problem/checks.hpp"

namespace qap {
namespace {

// Within the ranges that the rules' shifts and divisions rely on.
bool is_sound(const Progress& progress) {
  const auto within = [](std::int64_t value, std::int64_t high) {
    return 0 <= value && value <= high;
  };
  bool sound = within(progress.generation, INT64_MAX / 2) && within(progress.era, INT64_MAX / 2) &&
               within(progress.depth, memetic::kMaxDepth) &&
               within(progress.heat, Threshold::kMaxHeat);
  for (int r = 0; r < kRecipes; ++r) {
    sound = sound && within(progress.gains[r], INT32_MAX) && within(progress.spends[r], INT32_MAX);
  }
  return sound;
}

// 1, 2, 3, 4, 6, 8, 12, 16, 24, ...
bool deserves_snapshot(std::int64_t generation) {
  return generation >> __builtin_ctzll(generation) <= 3;
}

}  // namespace

Search::Search(const Problem& problem, std::unique_ptr<Backend> backend)
    : problem_(problem),
      backend_(std::move(backend)),
      all_(backend_->islands()),
      cells_(all_.settings.torus.cells()),
      progress_(all_.count) {
  for (int island = 0; island < all_.count; ++island) start(island, {});
}

template <class T>
std::vector<T> Search::read(const T* from, int count) const {
  std::vector<T> values(count);
  backend_->read(from, values.data(), sizeof(T) * values.size());
  return values;
}

template <class T>
void Search::write(const std::vector<T>& values, T* to) {
  backend_->write(values.data(), to, sizeof(T) * values.size());
}

void Search::start(int island, const std::vector<std::vector<Gene>>& given) {
  const int n = all_.n;
  IslandState state{{}, std::vector<Gene>(n), {}, std::vector<Cost>(cells_, kNoCost)};
  std::iota(state.best.begin(), state.best.end(), Gene{0});
  state.progress.given = std::min<std::int64_t>(cells_, static_cast<std::int64_t>(given.size()));
  for (int cell = 0; cell < cells_; ++cell) {
    const std::vector<Gene>& genes = cell < state.progress.given ? given[cell] : state.best;
    require(genes.size() == state.best.size() && is_permutation(genes.data(), n),
            "a start is not a permutation");
    const std::vector<Gene> oriented = problem_.oriented(genes);
    state.genes.insert(state.genes.end(), oriented.begin(), oriented.end());
  }
  load(island, state);
}

void Search::load(int island, const IslandState& state) {
  const std::size_t n = all_.n;
  require(state.best.size() == n && state.genes.size() == n * cells_ &&
              state.costs.size() == static_cast<std::size_t>(cells_),
          "the saved island has another size");
  bool sound = is_permutation(state.best.data(), all_.n) && is_sound(state.progress);
  for (int cell = 0; cell < cells_; ++cell) {
    sound = sound && is_permutation(row_of(state.genes.data(), cell, all_.n), all_.n);
  }
  require(sound, "the saved island is damaged");
  progress_.at(island) = state.progress;
  const Island to = all_.island(island, 0);
  write(std::vector{state.progress}, to.progress);
  write(state.best, to.best);
  write(state.genes, to.genes);
  write(state.costs, to.costs);
  write(std::vector<Outcome>(cells_), to.outcomes);
  publish();
}

IslandState Search::save(int island) const {
  const Island from = all_.island(island, 0);
  return {progress(island), read(from.best, all_.n), read(from.genes, cells_ * all_.n),
          read(from.costs, cells_)};
}

void Search::run(const Goal& goal, const StopFlag& stop) {
  const std::unique_ptr<Backend, void (*)(Backend*)> rest_at_exit(
      backend_.get(), [](Backend* backend) { backend->rest(); });
  const auto start = std::chrono::steady_clock::now();
  while (!reached(goal) && !stop) {
    if (!backend_->step(live_generation_, stop)) {
      journal_.unfinished = best_child();
      break;
    }
    record();
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
    if (elapsed.count() >= goal.pause_after) break;
  }
}

bool Search::converged(int island) const { return has_converged(progress(island), problem_); }

bool Search::reached(const Goal& goal) const {
  return live_generation_ >= goal.generations || live_cost_ <= goal.target ||
         (goal.until_converged && converged(0));
}

void Search::record() {
  const std::vector<Progress> now = read(all_.progress, all_.count);
  for (int island = 0; island < all_.count; ++island) {
    if (now[island].best_cost < progress_[island].best_cost) {
      journal_.improvements.push_back(
          {all_.first_id + island, now[island].generation, now[island].best_cost});
    }
  }
  const std::int64_t generation = now[0].generation;
  if (all_.first_id == 0 && generation > progress_[0].generation && deserves_snapshot(generation)) {
    journal_.snapshots.push_back({generation, read(all_.costs, cells_)});
  }
  progress_ = now;
  publish();
}

void Search::publish() {
  Cost cost = kNoCost;
  std::int64_t generation = INT64_MAX;
  for (const Progress& island : progress_) {
    cost = std::min(cost, island.best_cost);
    generation = std::min(generation, island.generation);
  }
  live_cost_ = cost;
  live_generation_ = generation;
}

Solution Search::best(int island) const {
  return verified(progress(island).best_cost, all_.island(island, 0).best);
}

Solution Search::best_child() const {
  const std::vector<Outcome> outcomes = read(all_.outcomes, all_.count * cells_);
  const Ranked least =
      OneThread{}.least(all_.count * cells_, [&](int k) { return outcomes[k].cost; });
  return verified(least.cost, row_of(all_.children, least.index, all_.n));
}

// No number leaves a back end unchecked.
Solution Search::verified(Cost claimed, const Gene* genes) const {
  if (claimed == kNoCost) return {};
  const std::vector<Gene> local = read(genes, all_.n);
  if (!is_permutation(local.data(), all_.n) || problem_.cost(local.data()) != claimed) {
    throw std::runtime_error("the back end returned a solution that fails the host's cost check");
  }
  return {claimed, problem_.oriented(local)};
}

}  // namespace qap
