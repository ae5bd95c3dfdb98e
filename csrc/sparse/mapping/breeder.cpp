// Generations for flows between locations that all have distances.
#include "sparse/breeder.hpp"

#include "sparse/annealing.hpp"
#include "sparse/effort.hpp"
#include "sparse/mapping/hierarchy.hpp"
#include "sparse/mapping/multilevel.hpp"

namespace qap::sparse {
namespace {

// Short fresh runs first compete for the global order. Then ever longer ones refine the winner,
// since one long annealing beats many short ones.
constexpr int kOpeningGenerations = 8;
constexpr double kOpeningGrowth = 1.3;
constexpr double kLaterGrowth = 1.5;
constexpr double kFirstSweeps = 100;
constexpr double kMostSweepsForEach = 400;  // facility
constexpr double kFirstWork = 2e8;          // of a child, at most
constexpr double kMostWork = 8e9;           // of a generation

// The uphill rates at which a parent is annealed again. The cooler ones change it in separate
// places, which the crossover can then pick from.
constexpr double kCoolest = 0.02;
constexpr double kCoolestAtFullLength = 0.004;
constexpr double kHottest = 0.1;
constexpr double kSteadyRate = 0.04;

class MappingBreeder final : public Breeder {
 public:
  explicit MappingBreeder(const Problem& problem)
      : Breeder(problem.level()),
        problem_(problem),
        active_(greater(level().active(), 1)),
        children_(active_ > kLargestSinglePatch ? 1 : 4),
        only_flows_count_(!level().has_preferences() && level().is_plain()) {
    const Tiers* tiers = level().space->tiers();
    const std::vector<Cost>& flows = level().flows.values;
    has_tiers_ = tiers != nullptr && std::is_sorted(tiers->costs.rbegin(), tiers->costs.rend()) &&
                 std::all_of(flows.begin(), flows.end(), [](Cost flow) { return flow >= 0; });
  }

  void breed(const Generation& generation, std::vector<Individual>& population) const override {
    std::vector<Individual> children(children_);
    Indices parents;
    for (int k = 0; k < children_; ++k) {
      parents.push_back(lesser(parent_of(k, generation), static_cast<int>(population.size()) - 1));
    }
    generation.workers.each(children_, [&](int k) {
      const Random random = generation.random[k];
      Places places = parents[k] < 0
                          ? founder(k, generation, random[0])
                          : annealed(population[parents[k]].places, k, generation, random[0]);
      children[k] = finished(std::move(places), random[1], generation.workers);
    });
    for (int k = 0; k < children_; ++k) {
      if (parents[k] < 0) {
        population.push_back(std::move(children[k]));
      } else {
        unite(std::move(children[k]), generation.workers, population[parents[k]]);
      }
    }
  }

 private:
  // Its rank, or -1 for a fresh start.
  int parent_of(int child, const Generation& generation) const {
    if (children_ == 1) {
      const bool is_opening = generation.number < kOpeningGenerations && generation.number % 3 == 2;
      return generation.number == 0 || is_opening || generation.stalls % 4 == 3 ? -1 : 0;
    }
    if (generation.number == 0) return child - 3;  // one improves the caller's start, if any
    if (generation.number < kOpeningGenerations) return child < 2 ? -1 : 0;
    // While the best makes no headway, some children work on its rivals.
    if (child < 4 - lesser<std::int64_t>(generation.stalls, 2)) return 0;
    return generation.random[-1][child].below(2) == 0 ? -1 : 1;
  }

  double most_sweeps() const {
    return clamped(kMostWork / children_ / sweep_work(level()), 16.0, kMostSweepsForEach * active_);
  }

  int sweeps(const Generation& generation) const {
    const double most = most_sweeps();
    double count = clamped(kFirstWork / sweep_work(level()), 8.0, kFirstSweeps);
    for (int g = 0; g < generation.number && count < most; ++g) {
      count *= children_ > 1 && g < kOpeningGenerations ? kOpeningGrowth : kLaterGrowth;
    }
    return static_cast<int>(lesser(count, most));
  }

  // Cutting by tiers sees only the flows, so where more counts it makes every other child.
  bool cuts_by_tiers(int child, const Generation& generation) const {
    return has_tiers_ && (only_flows_count_ || (child + generation.number) % 2 == 1);
  }

  Places by_tiers(const Places* parent, const Generation& generation, Random random) const {
    Places places =
        place_by_tiers(level(), parent, sweeps(generation), random[0], generation.workers);
    // Swaps weigh all the tiers at once.
    const Schedule schedule{8 + sweeps(generation) / 16, only_flows_count_ ? 0.001 : kCoolest};
    anneal(level(), schedule, random[1], generation.workers, places);
    return places;
  }

  Places founder(int child, const Generation& generation, Random random) const {
    if (cuts_by_tiers(child, generation)) return by_tiers(nullptr, generation, random);
    // Smoothing suits flows that have a geometry of their own, which only trying can tell.
    const Smooths smooths = children_ == 1                         ? Smooths::kOnTrial
                            : (child + generation.number) % 4 == 1 ? Smooths::kNever
                                                                   : Smooths::kAlways;
    return anneal_by_levels(problem_, sweeps(generation), smooths, random, generation.workers);
  }

  Places annealed(const Places& parent, int child, const Generation& generation,
                  Random random) const {
    if (cuts_by_tiers(child, generation)) return by_tiers(&parent, generation, random);
    const int count = sweeps(generation);
    const double coolest = count + 1 > most_sweeps() ? kCoolestAtFullLength : kCoolest;
    const double share = random[0].below(1024) / 1024.0;
    Places places = parent;
    const bool is_gaining_alone = children_ == 1 && generation.stalls == 0;
    const double rate =
        is_gaining_alone ? kSteadyRate : coolest + (kHottest - coolest) * share * share;
    anneal(level(), {count, rate}, random[1], generation.workers, places);
    return places;
  }

  const Problem& problem_;
  int active_;
  int children_;  // one child of a large problem keeps all the threads busy
  bool only_flows_count_;
  bool has_tiers_;
};

}  // namespace

std::unique_ptr<Breeder> mapping_breeder(const Problem& problem) {
  return std::make_unique<MappingBreeder>(problem);
}

}  // namespace qap::sparse
