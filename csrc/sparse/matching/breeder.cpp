// Generations for two graphs whose overlap is wanted.
#include "sparse/breeder.hpp"

#include <cmath>

#include "sparse/matching/founding.hpp"
#include "sparse/matching/landmarks.hpp"
#include "sparse/matching/overlap_annealing.hpp"
#include "sparse/matching/seeding.hpp"
#include "sparse/matching/unsettled.hpp"
#include "sparse/pairing.hpp"

namespace qap::sparse {
namespace {

constexpr std::int64_t kTurnWork = 800'000'000;  // of a child; a generation ends on reaching it
constexpr std::int64_t kOpeningWork = 50'000'000;
constexpr std::int64_t kMendingWork = 15'000'000;
constexpr int kLongChildren = 2;
constexpr int kShortChildren = 4;
constexpr int kFewestSweeps = 4;
constexpr int kOpeningSweeps = 32;

// Of Overlap::temperatures. What melts at the second is mostly chance, and order survives the last.
constexpr int kHotStage = 4;
constexpr int kWarmStage = 28;
constexpr int kCoolStage = 44;

using Population = std::vector<Individual>;

class MatchingBreeder final : public Breeder {
 public:
  MatchingBreeder(const Problem& problem, const Kernel& kernel)
      : Breeder(problem.level()),
        bound_(problem.bound()),
        kernel_(kernel),
        evidence_(problem.level()),
        overlap_(problem.level()),
        everyone_(identity(problem.size())),
        work_of_a_sweep_(work_of_a_sweep(level(), overlap_, everyone_)) {}

  // The crafts take turns until the best has been mended once.
  void breed(const Generation& generation, Population& population) const override {
    Workers& workers = generation.workers;
    if (generation.number == 0) {  // for a search that is stopped early
      population.push_back(
          annealed_afresh(kOpeningSweeps, kOpeningWork, generation.random[-1], generation));
      rank_by(population, [](const Individual& one) { return one.cost; });
    }
    const std::int64_t began = workers.work();
    for (int turn = 0; gap_of(population[0]) > 0 && !workers.stopped(); ++turn) {
      const Craft craft = generation.accounts.next();
      const Cost gap = gap_of(population[0]);
      const std::int64_t work = workers.work();
      const Random random = generation.random[turn];
      if (craft == kSeeding) seed(generation, random, population);
      if (craft == kFounding) add_founder(generation, random, population);
      if (craft == kAnnealing) anneal_at_length(generation, random, population);
      if (craft == kRefounding) refound(generation, random, population);
      if (craft == kMending) mend(generation, random, population);
      // A craft that could do nothing waits as long as one that did much.
      const std::int64_t charged = workers.work() > work ? workers.work() - work : kTurnWork;
      generation.accounts.charge(craft, charged, gap, gap_of(population[0]));
      if (craft == kMending || workers.work() - began >= kTurnWork) return;
    }
  }

 private:
  Cost gap_of(const Individual& one) const { return one.cost - bound_; }

  void add_rival(Individual rival, Workers& workers, Population& population) const {
    population.push_back(rival);
    unite(std::move(rival), workers, population[0]);
  }

  void add_founder(const Generation& generation, Random random, Population& population) const {
    Workers& workers = generation.workers;
    const bool is_faint = !generation.accounts.shows_a_likeness(gap_of(population[0]));
    std::optional<Places> places =
        found(level(), evidence_, kernel_, generation, is_faint, kTurnWork);
    if (places) add_rival(settled(std::move(*places), random, workers), workers, population);
  }

  // One child grows from a guess. So does the other at first, and then from the best's best part.
  void seed(const Generation& generation, Random random, Population& population) const {
    Workers& workers = generation.workers;
    const bool keeps_a_part = generation.accounts.shows_a_likeness(gap_of(population[0]));
    const auto active = static_cast<float>(level().active());
    const auto count = 1 + static_cast<std::size_t>(active * between(0.3F, 0.98F, random[-1]));
    // The smaller the pattern, the more a search for a copy is worth.
    const bool seeks_a_copy = between(0, static_cast<float>(level().size), random[-2]) > active;
    Population children(kLongChildren);
    workers.each(kLongChildren, [&](int k) {
      Landmarks start{population[0].places, everyone_};
      if (k > 0 && keeps_a_part) {
        start.others = worst_matched(level(), start.places, count, random[k][0]);
      } else if (seeks_a_copy && random[k][3].below(3) > 0) {
        start = find_landmarks(level(), random[k][0], workers).value_or(start);
      }
      children[k] = settled(
          seeded(level(), evidence_, kernel_, start.places, start.others, random[k][1], workers),
          random[k][2], workers);
    });
    for (Individual& child : children) add_rival(std::move(child), workers, population);
  }

  // Each turn is twice as long as the last. One child starts afresh, and the other melts the best.
  void anneal_at_length(const Generation& generation, Random random, Population& population) const {
    if (kOpeningSweeps * work_of_a_sweep_ > 2 * kTurnWork) return;
    const std::int64_t doublings = lesser<std::int64_t>(generation.accounts.annealings++, 20);
    const std::int64_t sweeps = std::int64_t{kOpeningSweeps} << doublings;
    const std::int64_t work = lesser(2 * kOpeningWork << doublings, kTurnWork);
    Population children(kLongChildren);
    generation.workers.each(kLongChildren, [&](int k) {
      const int stage = kHotStage + random[-1].below(kWarmStage - kHotStage);
      children[k] = k == 0 ? annealed_afresh(sweeps, work, random[k], generation)
                           : annealed(population[0].places, everyone_, stage, sweeps, work,
                                      random[k], generation.workers);
    });
    for (Individual& child : children) add_rival(std::move(child), generation.workers, population);
  }

  // A founder is often right in one region only. With that as pins, the next gets farther.
  void refound(const Generation& generation, Random random, Population& population) const {
    constexpr double kMostPairs = 6e6;
    const double idle = level().size - level().active();
    const double most =
        lesser<double>(std::sqrt(kMostPairs + idle * idle / 4) - idle / 2, level().active());
    const auto count = 1 + static_cast<int>(most * between(0.1F, 0.9F, random[-1]));
    const Places& places = population[0].places;
    Population children(kLongChildren);
    generation.workers.each(kLongChildren, [&](int k) {
      const Indices movers = worst_matched(level(), places, count, random[k][0]);
      generation.workers.spend(30 * std::int64_t{level().flows.entries()});
      children[k] = rematched(places, movers, random[k][1], generation.workers);
    });
    for (Individual& child : children) add_rival(std::move(child), generation.workers, population);
  }

  void mend(const Generation& generation, Random random, Population& population) const {
    constexpr int kLeastRematched = 100;
    constexpr int kMostRematched = 500;
    Workers& workers = generation.workers;
    const auto parent_of = [&](int child) {  // the last works on a rival, while the best is stuck
      const bool is_rival = child == kShortChildren - 1 && generation.stalls > 1;
      return is_rival ? 1 + random[-1].below(static_cast<int>(population.size()) - 1) : 0;
    };
    // One size for all, so that the threads finish together.
    const int count = lesser(kLeastRematched + random[-2].below(kMostRematched - kLeastRematched),
                             1 + level().size / 2);
    Population children(kShortChildren);
    workers.each(kShortChildren, [&](int k) {
      const Places& parent = population[parent_of(k)].places;
      children[k] = k < kShortChildren / 2
                        ? rematched(parent, unsettled(level(), parent, count, random[k][0]),
                                    random[k][1], workers)
                        : reannealed(parent, random[k], workers);
    });
    for (int k = 0; k < kShortChildren; ++k) {
      if (parent_of(k) != 0) unite(children[k], workers, population[parent_of(k)]);
      unite(std::move(children[k]), workers, population[0]);
    }
  }

  // All, or a troubled part of as many as can have the fewest sweeps for that work.
  Indices movers_for(const Places& places, std::int64_t work, Random random) const {
    const std::int64_t count = level().active() * work / (kFewestSweeps * work_of_a_sweep_);
    return count >= level().active() ? everyone_ : unsettled(level(), places, count + 2, random);
  }

  Individual annealed(Places places, const Indices& movers, int stage, std::int64_t most_sweeps,
                      std::int64_t work, Random random, Workers& workers) const {
    const std::int64_t sweeps = work / work_of_a_sweep(level(), overlap_, movers);
    const Cooling cooling{
        stage, static_cast<int>(clamped<std::int64_t>(sweeps, kFewestSweeps, most_sweeps)),
        level().cost(places) - bound_};
    anneal_overlap(level(), overlap_, movers, cooling, random[0], workers, places);
    return finished(std::move(places), random[1], workers);
  }

  Individual annealed_afresh(std::int64_t most_sweeps, std::int64_t work, Random random,
                             const Generation& generation) const {
    const Places places = shuffled(level().size, random[0]);
    Individual fresh = annealed(places, movers_for(places, 4 * work, random[2]), 0, most_sweeps,
                                work, random[1], generation.workers);
    generation.accounts.note_gap_by_chance(gap_of(fresh));
    return fresh;
  }

  Individual settled(Places places, Random random, Workers& workers) const {
    const Indices movers = movers_for(places, 4 * kOpeningWork, random[-1]);
    return annealed(std::move(places), movers, kCoolStage, 16, kMendingWork, random, workers);
  }

  Individual reannealed(const Places& places, Random random, Workers& workers) const {
    const Indices movers = movers_for(places, kMendingWork, random[0]);
    const int stage = kWarmStage + random[1].below(kCoolStage - kWarmStage);
    return annealed(places, movers, stage, 100, kMendingWork, random[2], workers);
  }

  // Soft matching of a part, with all the rest as pins.
  Individual rematched(const Places& places, const Indices& movers, Random random,
                       Workers& workers) const {
    Weighing weighing = plain_weighing(level(), evidence_);
    weighing.steps = 28;
    weighing.odds = between(1, 10, random[0]);
    weighing.degrees = between(0.5F, 4, random[1]);
    weighing.noise = 0.5F;
    const auto run = soft_run(level(), evidence_, kernel_, places, movers, weighing, random[2]);
    std::int64_t work = 0;
    for (; !run->is_done() && work < kTurnWork && !workers.stopped(); work += run->work_of_a_step())
      run->step(workers);
    workers.spend(work);
    const int stage = kWarmStage + random[3].below(kCoolStage - kWarmStage) + 4;
    return annealed(run->rounded(), movers, stage, 100, work / 3, random[4], workers);
  }

  Cost bound_;
  const Kernel& kernel_;
  Evidence evidence_;
  Overlap overlap_;
  Indices everyone_;
  std::int64_t work_of_a_sweep_;
};

}  // namespace

std::unique_ptr<Breeder> matching_breeder(const Problem& problem, const Kernel& kernel) {
  return std::make_unique<MatchingBreeder>(problem, kernel);
}

}  // namespace qap::sparse
