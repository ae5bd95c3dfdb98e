// What a kind of search must offer to get limits, islands, executors and checkpoints.
#pragma once

#include <atomic>
#include <chrono>
#include <cmath>
#include <optional>
#include <vector>

#include "common/basics.hpp"

namespace qap {

// Another thread raises it to stop a search. It does so by the deadline, if it has set one.
struct StopFlag : std::atomic<bool> {
  using Clock = std::chrono::steady_clock;
  using std::atomic<bool>::atomic;
  using std::atomic<bool>::operator=;

  double seconds_left() const {
    return deadline ? std::chrono::duration<double>(*deadline - Clock::now()).count() : HUGE_VAL;
  }

  std::optional<Clock::time_point> deadline;
};

// Wider than a Gene, so that an engine's limit on the size is its own.
using Place = std::uint32_t;
using Permutation = std::vector<Place>;

// An engine may cost an individual that breaks a rule at this or more, and never a lawful one.
constexpr Cost kUnlawful = Cost{1} << 60;

struct Solution {
  Cost cost = kNoCost;
  Permutation places;
};

// Islands first_id .. first_id + count - 1 of a run.
struct IslandRange {
  int first_id = 0;
  int count = 1;
};

// An island between two generations, in the engine's own terms. An individual and its cost may be
// moved to another island of the run.
struct IslandState {
  std::vector<std::int64_t> words;  // the generations finished, then what else it remembers
  Permutation best;
  std::vector<Place> genes;  // the individuals, one after another
  std::vector<Cost> costs;
};

struct Standing {
  std::int64_t generation = 0;  // finished
  Cost best_cost = kNoCost;
  bool converged = false;          // by the engine's own rule, which never looks at the clock
  std::int64_t confirmations = 0;  // populations that ended on best_cost with no help from others
};

// Holds some islands, counted from 0, which begin at generation 0 with no starts. Permutations
// outside an IslandState are the input's. Costs are the engine's.
class Engine {
 public:
  Engine() = default;
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  virtual ~Engine() = default;

  virtual IslandRange islands() const = 0;

  // Starts an island afresh, from these individuals and as many more as it needs.
  virtual void start(int island, const std::vector<Permutation>& given) = 0;
  virtual void load(int island, const IslandState& state) = 0;
  virtual IslandState save(int island) const = 0;

  // A state from a checkpoint, in this engine's units and labelling, which an earlier release may
  // have chosen otherwise. `best` is the state's best, as a permutation of the input.
  virtual IslandState recosted(IslandState state, const Permutation& best) const = 0;
  virtual Cost cost(const Permutation& places) const = 0;

  // Runs one generation on each island that has finished `generation` of them. Returns false if it
  // was stopped first. An island has then either finished the generation or is as it was.
  //
  // An engine may instead let all islands below `limit` run freely, and return when one has
  // finished a generation. None finishes more than one in a step.
  virtual bool step(std::int64_t generation, std::int64_t limit, const StopFlag& stop) = 0;

  // Releases what only a running search needs.
  virtual void rest() = 0;

  virtual Standing standing(int island) const = 0;
  virtual std::vector<Cost> costs(int island) const = 0;
  virtual Solution best(int island) const = 0;

  // The best that a stopped step had found.
  virtual Solution best_unfinished() const = 0;
};

}  // namespace qap
