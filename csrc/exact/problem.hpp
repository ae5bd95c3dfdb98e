// A problem to prove: square, whole numbers, to be minimised.
#pragma once

#include <vector>

#include "exact/orbits.hpp"

namespace qap::exact {

constexpr int kMaxProvedSize = 128;

// No dual is above this, which keeps every sum of them whole in a double.
constexpr Cost dual_limit(int n) { return (Cost{1} << 48) / n; }

// Of a linear cost, and of what a pair of facilities costs in both directions together.
constexpr Cost entry_limit(int n) { return dual_limit(n) / 4; }

// Matrices of n by n. The diagonals of `flow` and `distance` are not read.
struct Input {
  int size;
  const Cost* flow;
  const Cost* distance;
  const Cost* linear;
  const bool* allowed;
  bool is_folded;  // both matrices are symmetric, and each pair counts once
  // A permutation that leaves one of these as it is must leave every true cost, and the mask.
  const Cost* facility_pattern;
  const Cost* location_pattern;
  // If the numbers are rounded: the true optimum may cost this much more here than another.
  Cost margin;
  // Cuts the search for symmetries short. The proof is then slower, and as true.
  const StopFlag* stop = nullptr;
};

class Problem {
 public:
  explicit Problem(const Input& input);

  // With i at j and k at l.
  Cost pair_cost(int i, int j, int k, int l) const {
    const Cost forth = flow[i * size + k] * distance[j * size + l];
    return is_folded ? forth : forth + flow[k * size + i] * distance[l * size + j];
  }
  Cost cost(const std::vector<Gene>& places) const;

  // The highest cost that is still of interest.
  Cost cutoff(Cost best) const { return margin > 0 ? best + margin : best - 1; }

  int size;
  std::vector<Cost> flow, distance, linear;
  std::vector<std::uint8_t> allowed;
  std::vector<Gene> by_distance;  // from each location, all of them, the nearest first
  bool is_folded;
  Cost margin;
  Symmetries facility_symmetries, location_symmetries;
  Cost scale = 1;  // duals and bounds are in this many parts of a cost
};

}  // namespace qap::exact
