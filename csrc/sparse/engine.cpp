#include "sparse/engine.hpp"

#include <cstring>
#include <utility>

#include "problem/checks.hpp"
#include "sparse/annealing.hpp"
#include "sparse/breeder.hpp"
#include "sparse/effort.hpp"
#include "sparse/growth.hpp"

namespace qap::sparse {
namespace {

constexpr int kSizePerThread = 64;        // more threads would find no tasks
constexpr int kLargestSideBySide = 2048;  // above it, islands take turns, which saves memory

int most_threads(const Problem& problem) {
  return greater(kPopulation, problem.size() / kSizePerThread);
}

// A checkpoint stores the first five, word by word, and then the accounts. Version 2 has none.
struct Island {
  std::int64_t generation = 0;
  std::int64_t given = 0;  // of the individuals, before the first generation
  std::int64_t work = 0;
  std::int64_t stalls = 0;
  Cost best_cost = kNoCost;
  Accounts accounts;

  Places best;
  std::vector<Individual> population;
};
constexpr std::size_t kWords = 5;
constexpr std::size_t kWordsWithAccounts = kWords + sizeof(Accounts) / sizeof(std::int64_t);

void rank(std::vector<Individual>& population) {
  rank_by(population, [](const Individual& one) { return one.cost; });
}

class SparseEngine final : public Engine {
 public:
  SparseEngine(const Problem& problem, std::uint64_t seed, IslandRange range, int threads,
               const Kernel& kernel)
      : problem_(problem),
        random_(seed),
        range_(range),
        threads_(lesser(threads, range.count * most_threads(problem))),
        kernel_(kernel),
        islands_(range.count),
        soft_runs_(range.count) {}

  IslandRange islands() const override { return range_; }

  void start(int island, const std::vector<Permutation>& given) override {
    Island fresh;
    fresh.given = static_cast<std::int64_t>(lesser<std::size_t>(given.size(), kPopulation));
    for (int k = 0; k < fresh.given; ++k) fresh.population.push_back({checked(given[k]), kNoCost});
    islands_.at(island) = std::move(fresh);
  }

  void load(int island, const IslandState& state) override {
    islands_.at(island) = island_of(state);
  }

  IslandState save(int island) const override { return state_of(islands_.at(island)); }

  IslandState recosted(IslandState state, const Permutation& best) const override {
    Island island = island_of(state);
    for (Individual& one : island.population) one.cost = problem_.level().cost(one.places);
    island.best = checked(best);
    island.best_cost = cost(best);
    return state_of(island);
  }

  Cost cost(const Permutation& places) const override {
    return problem_.level().cost(checked(places));
  }

  bool step(std::int64_t generation, std::int64_t /*limit*/, const StopFlag& stop) override {
    if (!pool_) pool_ = std::make_unique<ThreadPool>(threads_);
    if (!breeder_) {
      breeder_ =
          problem_.is_matching() ? matching_breeder(problem_, kernel_) : mapping_breeder(problem_);
    }
    unfinished_.assign(islands_.size(), {});
    const bool side_by_side = range_.count >= threads_ && problem_.size() <= kLargestSideBySide;
    Workers(side_by_side ? pool_.get() : nullptr, stop).each(range_.count, [&](int island) {
      Workers workers(side_by_side ? nullptr : pool_.get(), stop);
      if (islands_[island].generation == generation && !stop) advance(island, workers);
    });
    return std::all_of(islands_.begin(), islands_.end(),
                       [&](const Island& island) { return island.generation > generation; });
  }

  void rest() override { pool_.reset(); }

  Standing standing(int index) const override {
    const Island& island = islands_.at(index);
    // An island has one population for good, and exchanges make one of them all.
    const bool may_end = !island.accounts.is_in_the_first_soft_run();
    const bool confirms = islands().first_id + index == 0 && may_end && has_stalled(island.stalls);
    const bool is_done = may_end && has_converged(problem_, island.work, island.stalls);
    return {island.generation, island.best_cost, island.best_cost <= problem_.bound() || is_done,
            confirms ? 1 : 0};
  }

  std::vector<Cost> costs(int island) const override { return save(island).costs; }

  Solution best(int island) const override {
    return {islands_.at(island).best_cost, permutation_of(islands_.at(island).best)};
  }

  Solution best_unfinished() const override {
    Solution best;
    for (const Individual& one : unfinished_) {
      if (one.cost < best.cost) best = {one.cost, permutation_of(one.places)};
    }
    return best;
  }

 private:
  // The island changes only once the whole generation is done.
  void advance(int index, Workers& workers) {
    Island& island = islands_[index];
    const int id = range_.first_id + index;
    const Random random = random_[id][island.generation];
    std::vector<Individual> population = island.population;
    Accounts accounts = island.accounts;
    const Generation generation{island.generation, island.stalls, random[3],        workers, id,
                                random_[id][-1],   accounts,      soft_runs_[index]};
    if (island.generation == 0) {
      for (Individual& given : population)
        given = breeder_->finished(given.places, random[0], workers);
    }
    rank(population);
    const auto is_open = [&] {
      return population.empty() || population[0].cost > problem_.bound();
    };
    if (is_a_turn_of_growth(island.generation) && is_open()) {
      const GrowthBudget budget = growth_budget(problem_, island.generation, island.work);
      if (auto grown = grow(problem_.level(), budget, random[1], workers)) {
        population.push_back(breeder_->finished(std::move(*grown), random[2], workers));
        rank(population);
      }
    }
    if (is_open()) breeder_->breed(generation, population);
    rank(population);
    if (workers.stopped()) {
      unfinished_[index] = std::move(population[0]);
      soft_runs_[index].reset();
      return;
    }

    population.resize(kPopulation, Individual(population.back()));
    island.population = std::move(population);
    island.accounts = accounts;
    ++island.generation;
    ++island.stalls;
    island.work += workers.work();
    if (const Individual& best = island.population[0]; best.cost < island.best_cost) {
      island.best = best.places;
      island.best_cost = best.cost;
      island.stalls = 0;
    }
  }

  Places checked(const Permutation& places) const {
    require(static_cast<int>(places.size()) == problem_.size() &&
                is_permutation(places.data(), problem_.size()),
            "not a permutation of the problem's size");
    return oriented({places.begin(), places.end()});
  }

  Permutation permutation_of(const Places& own) const {
    const Places places = oriented(own);
    return {places.begin(), places.end()};
  }

  // Between the caller's sides and the problem's, either way.
  Places oriented(const Places& places) const {
    return problem_.is_flipped() ? inverse(places) : places;
  }

  IslandState state_of(const Island& island) const {
    const Individual blank{identity(problem_.size()), kNoCost};
    IslandState state{
        {island.generation, island.given, island.work, island.stalls, island.best_cost},
        permutation_of(island.best.empty() ? blank.places : island.best),
        {},
        {}};
    state.words.resize(kWordsWithAccounts);
    std::memcpy(&state.words[kWords], &island.accounts, sizeof(Accounts));
    for (std::size_t k = 0; k < kPopulation; ++k) {
      const Individual& one = k < island.population.size() ? island.population[k] : blank;
      const Permutation genes = permutation_of(one.places);
      state.genes.insert(state.genes.end(), genes.begin(), genes.end());
      state.costs.push_back(one.cost);
    }
    return state;
  }

  Island island_of(const IslandState& state) const {
    const int n = problem_.size();
    std::vector<std::int64_t> words = state.words;
    if (words.size() == kWords) words.resize(kWordsWithAccounts);
    require(words.size() == kWordsWithAccounts, "the saved island has another format");
    require(state.costs.size() == kPopulation && state.genes.size() == state.costs.size() * n,
            "the saved island has another size");
    const auto is_count = [](std::int64_t word) { return 0 <= word && word < INT64_MAX / 2; };
    Island island{
        words[0], words[1], words[2], words[3], std::exchange(words[4], 0), {}, checked(state.best),
        {}};
    std::memcpy(static_cast<void*>(&island.accounts), &words[kWords], sizeof(Accounts));
    require(std::all_of(words.begin(), words.end(), is_count) && island.given <= kPopulation &&
                island.accounts.is_sound(),
            "the saved island is damaged");
    for (int k = 0; k < (island.generation > 0 ? kPopulation : island.given); ++k) {
      const Place* genes = row_of(state.genes.data(), k, n);
      island.population.push_back({checked({genes, genes + n}), state.costs[k]});
    }
    return island;
  }

  const Problem& problem_;
  Random random_;
  IslandRange range_;
  int threads_;
  const Kernel& kernel_;
  std::vector<Island> islands_;
  std::vector<Individual> unfinished_;  // of each island, in the last step
  std::unique_ptr<Breeder> breeder_;    // both made when first needed
  std::unique_ptr<ThreadPool> pool_;
  std::vector<std::unique_ptr<SoftRun>>
      soft_runs_;  // of each island; they use the breeder's tables
};

}  // namespace

int useful_threads(const Problem& problem) {
  const bool splits_a_child = problem.is_matching() || problem.size() > kLargestSinglePatch;
  return splits_a_child ? most_threads(problem) : kPopulation;
}

std::unique_ptr<Engine> sparse_engine(const Problem& problem, std::uint64_t seed,
                                      IslandRange islands, int threads,
                                      const std::string& instruction_set) {
  require(islands.first_id >= 0 && islands.count > 0 && threads > 0,
          "a search needs islands and threads");
  return std::make_unique<SparseEngine>(problem, seed, islands, threads,
                                        kernel_for(instruction_set));
}

}  // namespace qap::sparse
