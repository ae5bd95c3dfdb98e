#include "line/engine.hpp"

#include "line/breeding.hpp"
#include "line/tuning.hpp"
#include "problem/checks.hpp"
#include "search/populations.hpp"

namespace qap::line {
namespace {

class LineEngine final : public PopulationEngine {
 public:
  LineEngine(const Problem& problem, std::uint64_t seed, IslandRange range, int threads)
      : PopulationEngine({kPopulation, 0, kChildren, false}, seed, range, threads),
        problem_(problem) {}

  Standing standing(int index) const override {
    const Population& island = population(index);
    const bool has_stalled = island.stalls >= kMostStalls;
    const bool is_done = has_stalled || island.work > kMostWork;
    // Exchanges make one population of all the islands.
    const bool confirms = has_stalled && islands().first_id + index == 0;
    return {island.generation, island.best_cost, is_done || island.best_cost <= problem_.bound,
            confirms ? 1 : 0};
  }

 private:
  void breed(int /*index*/, Random of_island, Workers& workers, Population& island) override {
    const Random random = of_island[island.generation];
    std::vector<Individual>& all = island.individuals;
    if (island.generation == 0) {
      for (Individual& given : all) given.cost = problem_.cost(given.places);
    }
    rank(all);
    const auto count = static_cast<int>(all.size());
    const auto effort = static_cast<int>(lesser<std::int64_t>(
        kFirstEffort + island.generation / kGenerationsToAnEffort, kMostEffort));
    // The best is reworked in every generation, and comes first since it matters most.
    Indices parents(kChildren, -1);
    for (int k = 0; k < lesser(count, kChildren - 1); ++k)
      parents[k] = k == 0 ? 0 : 1 + random[-1][k].below(count - 1);
    std::vector<Individual> children(kChildren);
    workers.each(kChildren, [&](int k) {
      const Random own = random[k];
      Indices& firsts = children[k].places;
      if (workers.stopped() && (k > 0 || count > 0)) return;
      if (parents[k] < 0) {
        const bool is_spectral = (k + island.generation) % kChildren == 1;
        firsts = founded(problem_, problem_.lawful, is_spectral, effort, own[0], workers);
      } else {
        const int mate = (parents[k] + 1 + own[1].below(count - 1)) % count;
        firsts =
            reworked(problem_, all[parents[k]].places, all[mate].places, effort, own[0], workers);
      }
      children[k].cost = problem_.cost(firsts);
    });
    admit(std::move(children), parents, all);
  }

  Indices imported(const Permutation& places) const override {
    Indices firsts(places.begin(), places.end());
    require(problem_.fits(firsts), "the items do not lie apart on the line");
    return firsts;
  }
  Cost cost_of(const Indices& firsts) const override { return problem_.cost(firsts); }
  Indices blank() const override { return problem_.lawful; }

  const Problem& problem_;
};

}  // namespace

std::unique_ptr<Engine> line_engine(const Problem& problem, std::uint64_t seed, IslandRange islands,
                                    int threads) {
  return std::make_unique<LineEngine>(problem, seed, islands, threads);
}

}  // namespace qap::line
