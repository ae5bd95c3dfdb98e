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

constexpr int kAccountWords = sizeof(Accounts) / sizeof(std::int64_t);

Accounts accounts_in(const std::vector<std::int64_t>& memory) {
  Accounts accounts;
  std::memcpy(static_cast<void*>(&accounts), memory.data(), sizeof(Accounts));
  return accounts;
}

class SparseEngine final : public PopulationEngine {
 public:
  SparseEngine(const Problem& problem, std::uint64_t seed, IslandRange range, int threads,
               const Kernel& kernel)
      : PopulationEngine({kPopulation, kAccountWords, most_threads(problem),
                          problem.size() > kLargestSideBySide},
                         seed, range, threads),
        problem_(problem),
        kernel_(kernel),
        soft_runs_(range.count) {}

  Standing standing(int index) const override {
    const Population& island = population(index);
    // An island has one population for good, and exchanges make one of them all.
    const bool may_end = !accounts_in(island.memory).is_in_the_first_soft_run();
    const bool confirms = islands().first_id + index == 0 && may_end && has_stalled(island.stalls);
    const bool is_done = may_end && has_converged(problem_, island.work, island.stalls);
    return {island.generation, island.best_cost, island.best_cost <= problem_.bound() || is_done,
            confirms ? 1 : 0};
  }

 private:
  void set_up() override {
    if (breeder_) return;
    breeder_ =
        problem_.is_matching() ? matching_breeder(problem_, kernel_) : mapping_breeder(problem_);
  }

  void breed(int index, Random of_island, Workers& workers, Population& island) override {
    const Random random = of_island[island.generation];
    std::vector<Individual>& individuals = island.individuals;
    Accounts accounts = accounts_in(island.memory);
    const int id = islands().first_id + index;
    const Generation generation{island.generation, island.stalls, random[3],        workers, id,
                                of_island[-1],     accounts,      soft_runs_[index]};
    if (island.generation == 0) {
      for (Individual& given : individuals)
        given = breeder_->finished(given.places, random[0], workers);
    }
    rank(individuals);
    const auto is_open = [&] {
      return individuals.empty() || individuals[0].cost > problem_.bound();
    };
    if (is_a_turn_of_growth(island.generation) && is_open()) {
      const GrowthBudget budget = growth_budget(problem_, island.generation, island.work);
      if (auto grown = grow(problem_.level(), budget, random[1], workers)) {
        individuals.push_back(breeder_->finished(std::move(*grown), random[2], workers));
        rank(individuals);
      }
    }
    if (is_open()) breeder_->breed(generation, individuals);
    std::memcpy(island.memory.data(), &accounts, sizeof(Accounts));
  }

  void forget(int index) override { soft_runs_[index].reset(); }

  Places imported(const Permutation& places) const override {
    require(static_cast<int>(places.size()) == problem_.size() &&
                is_permutation(places.data(), problem_.size()),
            "not a permutation of the problem's size");
    return oriented({places.begin(), places.end()});
  }

  Permutation exported(const Places& own) const override {
    return PopulationEngine::exported(oriented(own));
  }

  Cost cost_of(const Places& places) const override { return problem_.level().cost(places); }
  Places blank() const override { return identity(problem_.size()); }

  bool is_sound(const std::vector<std::int64_t>& memory) const override {
    return accounts_in(memory).is_sound();
  }

  // Between the caller's sides and the problem's, either way.
  Places oriented(const Places& places) const {
    return problem_.is_flipped() ? inverse(places) : places;
  }

  const Problem& problem_;
  const Kernel& kernel_;
  std::unique_ptr<Breeder> breeder_;  // made when first needed
  // Of each island. They use the breeder's tables.
  std::vector<std::unique_ptr<SoftRun>> soft_runs_;
};

}  // namespace

int useful_threads(const Problem& problem) {
  const bool splits_a_child = problem.is_matching() || problem.size() > kLargestSinglePatch;
  return splits_a_child ? most_threads(problem) : kPopulation;
}

std::unique_ptr<Engine> sparse_engine(const Problem& problem, std::uint64_t seed,
                                      IslandRange islands, int threads,
                                      const std::string& instruction_set) {
  return std::make_unique<SparseEngine>(problem, seed, islands, threads,
                                        kernel_for(instruction_set));
}

}  // namespace qap::sparse
