// A tabu search among a few facilities, with the others held still. Its table is theirs alone, so
// a step costs O(m^2) and not O(n^2).
#pragma once

#include "search/engine.hpp"
#include "simd/dots.hpp"
#include "simd/swap_table.hpp"

namespace qap::cpu {

class Windows {
 public:
  // `problem` must outlive it.
  Windows(const Problem& problem, std::string instruction_set);

  // Improves the members' locations. These two return their ticks.
  std::int64_t improve(const std::vector<Gene>& members, int steps, Random random,
                       const StopFlag& stop, Gene* genes) const;

  // The best arrangement that a tabu search of a small problem finds, in place of `genes`.
  std::int64_t solve(const Problem& small, int steps, Random random, const StopFlag& stop,
                     std::vector<Gene>& genes) const;

 private:
  std::vector<Cost> pull_of_the_others(const std::vector<Gene>& members, const Gene* genes) const;

  const Problem& problem_;
  std::string instruction_set_;
  Dots dots_;
};

// Work is counted in ticks: about a cycle of a processor each, but the same on every machine.
inline std::int64_t ticks_of_a_step(int n) { return 400 + 16 * n + std::int64_t{n} * n / 4; }

}  // namespace qap::cpu
