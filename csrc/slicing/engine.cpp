#include "slicing/engine.hpp"

#include <cmath>

#include "search/populations.hpp"
#include "slicing/annealing.hpp"
#include "slicing/founding.hpp"
#include "slicing/tuning.hpp"

namespace qap::slicing {
namespace {

constexpr int kCostBits = 40;

// How many new starts have ended on the best cost.
enum Memory : std::uint8_t { kConfirmations, kMemoryWords };

class SlicingEngine final : public PopulationEngine {
 public:
  SlicingEngine(const Problem& problem, std::uint64_t seed, IslandRange range, int threads)
      : PopulationEngine({kPopulation, kMemoryWords, kChildren, false}, seed, range, threads),
        problem_(problem) {}

  Standing standing(int index) const override {
    const Population& island = population(index);
    const std::int64_t confirmations = island.memory[kConfirmations];
    const bool is_lawful = island.best_cost < kUnlawful;
    const bool is_done = (is_lawful && confirmations >= kEnoughConfirmations) ||
                         island.stalls >= kMostStalls || island.work > kMostWork;
    return {island.generation, island.best_cost, is_done, is_lawful ? confirmations : 0};
  }

 private:
  void breed(int /*index*/, Random of_island, Workers& workers, Population& island) override {
    const Random random = of_island[island.generation];
    std::vector<Individual>& all = island.individuals;
    if (island.generation == 0) {
      for (Individual& given : all) given.cost = cost_of(given.places);
    }
    rank(all);
    const auto count = static_cast<int>(all.size());
    const auto effort = static_cast<int>(lesser<std::int64_t>(island.generation, kMostDoublings));
    const std::int64_t moves = std::int64_t{kFirstMovesToADepartment} * (problem_.movable + 4)
                               << effort;
    // Where long reheats have stopped gaining, many short ones are likelier to find a better plan.
    const int rounds = 1 << lesser<std::int64_t>(island.stalls, lesser(effort, kMostHalvings));
    // Where the rules are hard to keep, the cause is often the zones.
    const int tries = island.best_cost < kUnlawful
                          ? 2 + 2 * effort
                          : lesser(2 << effort, kMostCutCells / problem_.floor.cells() + 2);
    Indices parents(kChildren, -1);
    for (int k = 0; k < lesser(count, kReheated); ++k)
      parents[k] = k == 0 ? 0 : 1 + random[-1][k].below(count - 1);
    std::vector<Individual> children(kChildren);
    workers.each(kChildren, [&](int k) {
      const Random own = random[k];
      if (workers.stopped() && (k > 0 || count > 0)) return;
      Indices& genes = children[k].places;
      if (parents[k] < 0) {
        genes = annealed(founded(problem_, tries, own[0]), kFirstHeat, moves, own[1], workers);
      } else {
        genes = all[parents[k]].places;
        for (int round = 0; round < rounds && !workers.stopped(); ++round) {
          const double heat = kLeastReheat * (1 + own[0][round].below(3000) / 1000.0);
          genes = annealed(Forest::of_genes(problem_, genes), heat, moves / rounds, own[1][round],
                           workers);
        }
      }
      children[k].cost = cost_of(genes);
    });
    Cost best = island.best_cost;
    for (const Individual& child : children) best = lesser(best, child.cost);
    std::int64_t& confirmations = island.memory[kConfirmations];
    const Cost noise = best < kUnlawful ? std::abs(best) / kCostsToANoise : 0;
    if (best < island.best_cost - noise) confirmations = 0;
    for (int k = 0; k < kChildren; ++k)
      confirmations += parents[k] < 0 && children[k].cost - noise <= best ? 1 : 0;
    admit(std::move(children), parents, all);
  }

  Indices imported(const Permutation& places) const override {
    return Forest::of_genes(problem_, {places.begin(), places.end()}).genes();
  }

  Cost cost_of(const Indices& genes) const override {
    Forest forest = Forest::of_genes(problem_, genes);
    const double violation = forest.place();
    const double cost = problem_.cost(forest.boxes()) + kMostPrice * problem_.weight * violation;
    const double scaled = lesser(std::rint(cost * cost_scale(problem_)), 0x1p55);
    return static_cast<Cost>(scaled) + (violation > 0 ? kUnlawful + (Cost{2} << kCostBits) : 0);
  }

  Indices blank() const override { return founded(problem_, 1, Random(0)).genes(); }

  const Problem& problem_;
};

}  // namespace

double cost_scale(const Problem& problem) {
  const int bits = problem.most_cost > 0 ? std::ilogb(problem.most_cost) + 1 : 16;
  return std::ldexp(1.0, lesser(kCostBits - bits, 1000));
}

std::unique_ptr<Engine> slicing_engine(const Problem& problem, std::uint64_t seed,
                                       IslandRange islands, int threads) {
  return std::make_unique<SlicingEngine>(problem, seed, islands, threads);
}

}  // namespace qap::slicing
