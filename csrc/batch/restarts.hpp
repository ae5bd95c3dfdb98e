// How a small problem is searched: by populations that last one generation, whose members are tabu
// searches from random starts. docs/benchmarks.md measures what the constants add up to.
#pragma once

#include "common/matrices.hpp"

namespace qap::batch {

// The first walk of a generation is long, which suits problems with no structure. The others are
// short, for those with deep valleys that no walk leaves.
struct Restarts {
  int walks = 0;  // 0 if the problem gets an island instead
  int long_steps = 0;
  int short_steps = 0;
  int tenure = 0;
  Cost toll = 0;
  int agreeing = 0;  // generations that must end on the best cost
  int most_generations = 0;
};

// Of so many facilities among so many locations.
bool suits_restarts(int facilities, int locations);

Restarts restarts_for(const ProblemView& problem, int facilities);

}  // namespace qap::batch
