// Generations for two graphs whose overlap is wanted.
#include "sparse/breeder.hpp"

#include "sparse/annealing.hpp"
#include "sparse/effort.hpp"
#include "sparse/matching/candidates.hpp"
#include "sparse/matching/soft_matching.hpp"
#include "sparse/pairing.hpp"

namespace qap::sparse {
namespace {

constexpr int kChildren = 4;
constexpr int kLargestWhole = 4096;    // above it, pins are tried first, and annealing is of a part
constexpr float kEnoughSure = 0.3F;    // of the nodes, for pins to have done their job
constexpr double kWellMatched = 0.55;  // of the bound
constexpr double kAnnealingWork = 1.5e7;  // of a child
constexpr float kLowestRate = 0.002F;     // uphill rates
constexpr float kHighestRate = 0.02F;
constexpr float kSmallBonus = 2;  // over the size: a small problem can afford to melt
constexpr int kLeastRematched = 100;
constexpr int kMostRematched = 500;
constexpr int kLeastBall = 10;
constexpr int kMostBall = 110;

float between(float low, float high, Random random) {
  return low + (high - low) * static_cast<float>(random.below(1024)) / 1024;
}

class MatchingBreeder final : public Breeder {
 public:
  MatchingBreeder(const Problem& problem, const Kernel& kernel)
      : Breeder(problem.level()),
        bound_(problem.bound()),
        kernel_(kernel),
        evidence_(problem.level()) {}

  void breed(const Generation& generation, std::vector<Individual>& population) const override {
    Workers& workers = generation.workers;
    if (wants_founder(generation, population)) {
      Individual fresh = finished(founder(generation, population), generation.random[-2], workers);
      population.push_back(fresh);
      if (population.size() > 1) unite(std::move(fresh), workers, population[0]);
      if (population[0].cost <= bound_) return;
    }
    std::vector<Individual> children(kChildren);
    const auto parent_of = [&](int child) {  // the last works on a rival, while the best is stuck
      const bool is_rival = child == kChildren - 1 && generation.stalls > 1;
      return is_rival ? 1 + generation.random[-3].below(static_cast<int>(population.size()) - 1)
                      : 0;
    };
    // One size for all, so that the threads finish together.
    const int rematched =
        kLeastRematched + generation.random[-5].below(kMostRematched - kLeastRematched);
    workers.each(kChildren, [&](int k) {
      const Random random = generation.random[k];
      Places places = population[parent_of(k)].places;
      if (k < kChildren / 2) {
        rematch(rematched, random, workers, places);
      } else {
        reanneal(random, workers, places);
      }
      children[k] = finished(std::move(places), random[-1], workers);
    });
    for (int k = 0; k < kChildren; ++k) {
      if (parent_of(k) != 0) unite(children[k], workers, population[parent_of(k)]);
      unite(std::move(children[k]), workers, population[0]);
    }
  }

 private:
  bool is_well_matched(const std::vector<Individual>& population) const {
    return !population.empty() &&
           static_cast<double>(population[0].cost) <= kWellMatched * static_cast<double>(bound_);
  }

  // Local changes cannot mend a matching that has missed the graphs' likeness altogether.
  bool wants_founder(const Generation& generation,
                     const std::vector<Individual>& population) const {
    const int interval = is_well_matched(population) ? 6 + level().size / 128 : 1;
    return generation.number % interval == 0;
  }

  // The plain weighing suits real networks. Cancelling the echo finds fainter likenesses between
  // random ones.
  Weighing weighing_for(const Generation& generation, bool is_faint) const {
    Weighing weighing;
    if (generation.number == 0) return weighing;
    const Random random = generation.random[-4];
    if (is_faint && generation.number % 4 != 2) {
      weighing.steps = 100;
      weighing.echo = weighing.odds = 3;
      if (generation.number == 1) return weighing;
      weighing.echo *= between(0.6F, 1.6F, random[0]);
    }
    weighing.odds *= between(0.4F, 1.6F, random[1]);
    weighing.degrees *= between(0.2F, 1.2F, random[2]);
    weighing.noise = between(0.05F, 1, random[3]);
    weighing.is_rescaled = generation.number % 2 == 0;
    return weighing;
  }

  Places founder(const Generation& generation, const std::vector<Individual>& population) const {
    const int size = level().size;
    const Random random = generation.random[-1];
    const Weighing weighing = weighing_for(generation, !is_well_matched(population));
    Places places = shuffled(size, random[0]);
    if (evidence_.directions[0].links.edges.entries() == 0) return places;
    const bool pins_sufficed = size > kLargestWhole && !level().anchors.empty() &&
                               match_from_pins(level(), evidence_, weighing, kernel_,
                                               generation.workers, places) > kEnoughSure;
    if (!pins_sufficed && size <= kMaxSoftSize) {
      match_softly(level(), evidence_, identity(size), weighing, kernel_, random[1],
                   generation.workers, places);
    }
    return places;
  }

  void reanneal(Random random, Workers& workers, Places& places) const {
    const int size = level().size;
    const Indices movers =
        size <= kLargestWhole ? identity(size) : unsettled(places, kLargestWhole, random[0]);
    const double work = sweep_work(level()) * static_cast<double>(movers.size()) / size;
    const Schedule schedule{
        static_cast<int>(clamped(kAnnealingWork / work, 8.0, 300.0)),
        between(kLowestRate, kHighestRate + kSmallBonus / static_cast<float>(size), random[1])};
    anneal_some(level(), movers, schedule, random[2], workers, places);
  }

  // Soft matching of a troubled part, with all the rest as pins.
  void rematch(int count, Random random, Workers& workers, Places& places) const {
    const Indices movers = unsettled(places, lesser(count, 1 + level().size / 2), random[1]);
    Weighing weighing;
    weighing.steps = 30;
    weighing.noise = 0.5F;
    match_softly(level(), evidence_, movers, weighing, kernel_, random[2], workers, places);
    const double work = sweep_work(level()) * static_cast<double>(movers.size() + 1) / level().size;
    anneal_some(level(), movers,
                {static_cast<int>(clamped(kAnnealingWork / 4 / work, 8.0, 100.0)), 0.005},
                random[3], workers, places);
  }

  // Up to `count` facilities: perhaps the worst matched, and then balls, in both graphs, round
  // some that have an unmatched edge.
  Indices unsettled(const Places& places, std::size_t count, Random random) const {
    const Level& whole = level();
    const Indices holders = inverse(places);
    Indices movers;
    std::vector<bool> is_chosen(whole.size);
    const auto choose = [&](int i, Cost = 0) {
      if (i >= whole.size || is_chosen[i] || movers.size() >= count) return;
      is_chosen[i] = true;
      movers.push_back(i);
    };
    const auto matched = [&](int i) {
      int edges = 0;
      whole.flows.each(i, [&](int partner, Cost) {
        edges += whole.space->distance(places[i], whole.place_of(partner, places)) < 0 ? 1 : 0;
      });
      return edges;
    };
    const Indices roots = shuffled(whole.size, random[0]);
    const std::size_t worst = random[1].below(2) * count / 2;
    for (auto root = roots.begin(); root != roots.end() && movers.size() < worst; ++root) {
      if (whole.cares(*root) && 4 * matched(*root) <= whole.flows.degree(*root)) choose(*root);
    }
    const std::size_t ball = kLeastBall + random[2].below(kMostBall - kLeastBall);
    for (const bool is_choosy : {true, false}) {
      for (auto root = roots.begin(); root != roots.end() && movers.size() < count; ++root) {
        if (is_choosy && matched(*root) == whole.flows.degree(*root)) continue;
        const std::size_t first = movers.size();
        choose(*root);
        for (std::size_t next = first; next < movers.size() && movers.size() < first + ball;
             ++next) {
          const int i = movers[next];
          whole.flows.each(i, choose);
          whole.near->each(places[i], [&](int location, Cost) { choose(holders[location]); });
        }
      }
    }
    return movers;
  }

  Cost bound_;
  const Kernel& kernel_;
  Evidence evidence_;
};

}  // namespace

std::unique_ptr<Breeder> matching_breeder(const Problem& problem, const Kernel& kernel) {
  return std::make_unique<MatchingBreeder>(problem, kernel);
}

}  // namespace qap::sparse
