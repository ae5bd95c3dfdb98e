// The generation loop over any back end, and what the host records of it.
#pragma once

#include <cmath>
#include <memory>
#include <utility>

#include "cellular_host/backend.hpp"
#include "problem/problem.hpp"

namespace qap {

struct Goal {
  std::int64_t generations = INT64_MAX;
  Cost target = INT64_MIN;
  bool until_converged = false;
  double pause_after = INFINITY;  // seconds; the generation under way is finished first
};

struct Improvement {
  int island;  // its id in the whole run
  std::int64_t generation;
  Cost cost;
};

// The costs of the run's first island, for pictures.
struct Snapshot {
  std::int64_t generation;
  std::vector<Cost> costs;
};

struct Journal {
  std::vector<Improvement> improvements;
  std::vector<Snapshot> snapshots;
  Solution unfinished;  // the best child of a generation that was cut short
};

// Permutations are the input's; IslandState holds the engine's. Costs are the engine's.
class Search {
 public:
  // `problem` must outlive the search.
  Search(const Problem& problem, std::unique_ptr<Backend> backend);

  // Starts an island afresh, with these individuals in its first cells.
  void start(int island, const std::vector<std::vector<Gene>>& given);
  void load(int island, const IslandState& state);
  IslandState save(int island) const;

  // Evolves the islands until they reach the goal or `stop` is set.
  void run(const Goal& goal, const StopFlag& stop);

  // What has happened since the last call, also if a run has thrown.
  Journal take_journal() { return std::exchange(journal_, {}); }

  int islands() const { return all_.count; }
  const Progress& progress(int island) const { return progress_.at(island); }
  bool converged(int island) const;
  Solution best(int island) const;

  // May be read from any thread.
  Cost live_cost() const { return live_cost_; }
  std::int64_t live_generation() const { return live_generation_; }

 private:
  template <class T>
  std::vector<T> read(const T* from, int count) const;
  template <class T>
  void write(const std::vector<T>& values, T* to);

  void publish();
  bool reached(const Goal& goal) const;
  void record();
  Solution best_child() const;
  Solution verified(Cost claimed, const Gene* genes) const;

  const Problem& problem_;
  std::unique_ptr<Backend> backend_;
  IslandArrays all_;
  int cells_;
  std::vector<Progress> progress_;
  Journal journal_;
  std::atomic<Cost> live_cost_{kNoCost};
  std::atomic<std::int64_t> live_generation_{0};
};

}  // namespace qap
