// Annealing for facilities that fall into a few classes of twins, as in a grey pattern or with many
// spare places. One field of n costs for each class replaces the table of swaps.
#pragma once

#include "common/random.hpp"
#include "problem/problem.hpp"
#include "search/engine.hpp"
#include "simd/fields.hpp"

namespace qap::cpu {

// What all threads share.
struct TwinProblem {
  struct Near {
    Cost distance;
    Gene location;
  };

  // Random numbers cost more than a try, so tries read runs of these.
  struct Draw {
    Gene mover;
    Gene place;   // a location, and one of those near another
    float level;  // the rise that a move may make, in units of the heat
  };

  // If it is stopped, it is of no use.
  TwinProblem(const Problem& problem, const std::string& instruction_set, const StopFlag& stop);

  int classes() const { return view.kind_count; }
  Cost flow(int term, int a, int b) const { return flows[(term * classes() + a) * classes() + b]; }

  ProblemView view;
  Width width;
  FieldUpdate update;
  std::vector<Gene> class_of;  // each facility
  std::vector<Gene> firsts;    // of each class
  std::vector<Cost> flows;     // between two distinct members of two classes
  std::vector<Cost>
      tensions;  // what the fields leave out of a swap, for each term and unit of distance
  std::vector<Gene> movers;  // all but the largest class, so every useful swap has one
  std::vector<Near> near;    // the locations most like each one
  std::vector<Draw> draws;
};

// Leaves the best that it has seen, at a local optimum. Returns its ticks (recipes/window.hpp).
std::int64_t anneal_twins(const TwinProblem& problem, std::int64_t ticks, Random random,
                          const StopFlag& stop, Gene* genes);

}  // namespace qap::cpu
