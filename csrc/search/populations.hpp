// An engine whose islands are small populations on the CPU. A subclass says how they breed.
#pragma once

#include <memory>

#include "common/random.hpp"
#include "search/workers.hpp"

namespace qap {

struct Individual {
  std::vector<int> places;
  Cost cost = kNoCost;
};

// Puts the cheapest first, and keeps the order of equals.
void rank(std::vector<Individual>& individuals);

// Each child replaces its parent if it is no worse, or else joins if its parent is -1. One with no
// places was never made. Of those with equal costs only one stays, which makes room for newcomers.
void admit(std::vector<Individual> children, const std::vector<int>& parents,
           std::vector<Individual>& individuals);

// An island. A checkpoint stores its first five numbers, and then its memory.
struct Population {
  std::int64_t generation = 0;  // those finished
  std::int64_t given = 0;       // of the individuals, before the first generation
  std::int64_t work = 0;
  std::int64_t stalls = 0;  // the generations since the best last improved
  Cost best_cost = kNoCost;
  std::vector<std::int64_t> memory;  // the subclass's own counts, which begin at zero

  std::vector<int> best;
  std::vector<Individual> individuals;
};

class PopulationEngine : public Engine {
 public:
  struct Shape {
    int individuals;   // of an island
    int memory;        // its words
    int most_threads;  // that an island can use
    bool takes_turns;  // The islands run one after another, which saves memory.
  };

  IslandRange islands() const final { return range_; }
  void start(int island, const std::vector<Permutation>& given) final;
  void load(int island, const IslandState& state) final;
  IslandState save(int island) const final;
  IslandState recosted(IslandState state, const Permutation& best) const final;
  Cost cost(const Permutation& places) const final { return cost_of(imported(places)); }
  bool step(std::int64_t generation, std::int64_t limit, const StopFlag& stop) final;
  void rest() final { pool_.reset(); }
  std::vector<Cost> costs(int island) const final { return save(island).costs; }
  Solution best(int island) const final;
  Solution best_unfinished() const final;

 protected:
  PopulationEngine(Shape shape, std::uint64_t seed, IslandRange range, int threads);

  const Population& population(int island) const { return populations_.at(island); }

  // Between the caller's form of an individual and the subclass's. The first throws on a bad one.
  virtual std::vector<int> imported(const Permutation& places) const = 0;
  virtual Permutation exported(const std::vector<int>& places) const {
    return {places.begin(), places.end()};
  }
  virtual Cost cost_of(const std::vector<int>& places) const = 0;

  // It stands in a saved state for the individuals that are yet to be made.
  virtual std::vector<int> blank() const = 0;
  virtual bool is_sound(const std::vector<std::int64_t>& /*memory*/) const { return true; }

  // Called on one thread before each generation.
  virtual void set_up() {}

  // Changes the individuals and the memory of a copy of an island, which is dropped if the workers
  // are stopped. It leaves at least one. In generation 0 they are the given ones, with no costs.
  virtual void breed(int island, Random of_island, Workers& workers, Population& next) = 0;

  // Called when that copy is dropped, for whatever else the subclass keeps of the island.
  virtual void forget(int /*island*/) {}

 private:
  void advance(int island, Workers& workers);
  IslandState state_of(const Population& population) const;
  Population population_of(const IslandState& state) const;

  Shape shape_;
  Random random_;
  IslandRange range_;
  int threads_;
  std::vector<Population> populations_;
  std::vector<Individual> unfinished_;  // of each island, in the last step
  std::unique_ptr<ThreadPool> pool_;    // made when first needed
};

}  // namespace qap
