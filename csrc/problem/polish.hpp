// Recovers, in floating point, what rounding a problem to integers has hidden from the search.
#pragma once

#include <functional>
#include <vector>

#include "common/basics.hpp"

namespace qap {

// As an Input. `linear` may be null; an infinite entry in it forbids that placement.
struct RealProblem {
  int n;
  const double* flow;
  const double* distance;
  const double* linear;
  int terms = 1;
};

// Greedy 2-opt, then `kicks` times: a few random swaps and 2-opt again, kept if better. It looks
// at no more than `max_pairs` swaps, ends early once `stopped`, and never returns a worse result.
std::vector<Gene> polish(const RealProblem& problem, std::vector<Gene> genes, int kicks,
                         std::int64_t max_pairs, const std::function<bool()>& stopped);

}  // namespace qap
