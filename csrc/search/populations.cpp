#include "search/populations.hpp"

#include <algorithm>
#include <utility>

#include "problem/checks.hpp"
#include "problem/rows.hpp"

namespace qap {
namespace {

constexpr int kCommonWords = 5;

}  // namespace

void rank(std::vector<Individual>& individuals) {
  sparse::rank_by(individuals, [](const Individual& one) { return one.cost; });
}

void admit(std::vector<Individual> children, const std::vector<int>& parents,
           std::vector<Individual>& individuals) {
  for (std::size_t k = 0; k < children.size(); ++k) {
    if (children[k].places.empty()) continue;
    if (parents[k] < 0) {
      individuals.push_back(std::move(children[k]));
    } else if (children[k].cost <= individuals[parents[k]].cost) {
      individuals[parents[k]] = std::move(children[k]);
    }
  }
  rank(individuals);
  const auto cost_alike = [](const Individual& a, const Individual& b) { return a.cost == b.cost; };
  individuals.erase(std::unique(individuals.begin(), individuals.end(), cost_alike),
                    individuals.end());
}

PopulationEngine::PopulationEngine(Shape shape, std::uint64_t seed, IslandRange range, int threads)
    : shape_(shape),
      random_(seed),
      range_(range),
      threads_(lesser(threads, range.count * shape.most_threads)) {
  require(range.first_id >= 0 && range.count > 0 && threads > 0,
          "a search needs islands and threads");
  populations_.resize(range.count);
  for (Population& one : populations_) one.memory.resize(shape.memory);
}

void PopulationEngine::start(int island, const std::vector<Permutation>& given) {
  Population fresh;
  fresh.memory.resize(shape_.memory);
  fresh.given = lesser(static_cast<int>(given.size()), shape_.individuals);
  for (int k = 0; k < fresh.given; ++k) fresh.individuals.push_back({imported(given[k]), kNoCost});
  populations_.at(island) = std::move(fresh);
}

void PopulationEngine::load(int island, const IslandState& state) {
  populations_.at(island) = population_of(state);
}

IslandState PopulationEngine::save(int island) const { return state_of(population(island)); }

IslandState PopulationEngine::recosted(IslandState state, const Permutation& best) const {
  Population saved = population_of(state);
  for (Individual& one : saved.individuals) one.cost = cost_of(one.places);
  saved.best = imported(best);
  saved.best_cost = cost_of(saved.best);
  return state_of(saved);
}

bool PopulationEngine::step(std::int64_t generation, std::int64_t /*limit*/, const StopFlag& stop) {
  if (!pool_) pool_ = std::make_unique<ThreadPool>(threads_);
  set_up();
  unfinished_.assign(populations_.size(), {});
  const bool side_by_side = range_.count >= threads_ && !shape_.takes_turns;
  Workers(side_by_side ? pool_.get() : nullptr, stop).each(range_.count, [&](int island) {
    Workers workers(side_by_side ? nullptr : pool_.get(), stop);
    if (populations_[island].generation == generation && !stop) advance(island, workers);
  });
  return std::all_of(populations_.begin(), populations_.end(),
                     [&](const Population& one) { return one.generation > generation; });
}

Solution PopulationEngine::best(int island) const {
  return {population(island).best_cost, exported(population(island).best)};
}

Solution PopulationEngine::best_unfinished() const {
  Solution best;
  for (const Individual& one : unfinished_) {
    if (one.cost < best.cost) best = {one.cost, exported(one.places)};
  }
  return best;
}

// The island changes only once the whole generation is done.
void PopulationEngine::advance(int island, Workers& workers) {
  Population next = populations_[island];
  breed(island, random_[range_.first_id + island], workers, next);
  std::vector<Individual>& individuals = next.individuals;
  rank(individuals);
  if (workers.stopped()) {
    unfinished_[island] = std::move(individuals[0]);
    forget(island);
    return;
  }
  individuals.resize(shape_.individuals, Individual(individuals.back()));
  ++next.generation;
  ++next.stalls;
  next.work += workers.work();
  if (individuals[0].cost < next.best_cost) {
    next.best = individuals[0].places;
    next.best_cost = individuals[0].cost;
    next.stalls = 0;
  }
  populations_[island] = std::move(next);
}

IslandState PopulationEngine::state_of(const Population& one) const {
  const Individual missing{blank(), kNoCost};
  IslandState state{{one.generation, one.given, one.work, one.stalls, one.best_cost},
                    exported(one.best.empty() ? missing.places : one.best),
                    {},
                    {}};
  state.words.insert(state.words.end(), one.memory.begin(), one.memory.end());
  for (int k = 0; k < shape_.individuals; ++k) {
    const bool is_made = k < static_cast<int>(one.individuals.size());
    const Individual& individual = is_made ? one.individuals[k] : missing;
    const Permutation genes = exported(individual.places);
    state.genes.insert(state.genes.end(), genes.begin(), genes.end());
    state.costs.push_back(individual.cost);
  }
  return state;
}

Population PopulationEngine::population_of(const IslandState& state) const {
  const auto n = static_cast<int>(state.best.size());
  std::vector<std::int64_t> words = state.words;
  // Version 2 of a checkpoint has no memory.
  if (words.size() == kCommonWords) words.resize(kCommonWords + shape_.memory);
  require(static_cast<int>(words.size()) == kCommonWords + shape_.memory,
          "the saved island has another format");
  require(static_cast<int>(state.costs.size()) == shape_.individuals &&
              state.best.size() == blank().size() && state.genes.size() == state.costs.size() * n,
          "the saved island has another size");
  Population saved{words[0],
                   words[1],
                   words[2],
                   words[3],
                   std::exchange(words[4], 0),
                   {words.begin() + kCommonWords, words.end()},
                   imported(state.best),
                   {}};
  const auto is_count = [](std::int64_t word) { return 0 <= word && word < INT64_MAX / 2; };
  require(std::all_of(words.begin(), words.end(), is_count) && saved.given <= shape_.individuals &&
              is_sound(saved.memory),
          "the saved island is damaged");
  for (int k = 0; k < (saved.generation > 0 ? shape_.individuals : saved.given); ++k) {
    const Place* genes = row_of(state.genes.data(), k, n);
    saved.individuals.push_back({imported({genes, genes + n}), state.costs[k]});
  }
  return saved;
}

}  // namespace qap
