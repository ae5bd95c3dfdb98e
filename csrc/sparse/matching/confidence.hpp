// How firmly each pair of a matching is tied, by counting visits at a fixed temperature.
#pragma once

#include <vector>

#include "search/engine.hpp"
#include "sparse/problem.hpp"

namespace qap::sparse {

// For each of the caller's facilities, the share of a random walk from `start` that it spends at
// its location there. The share is at most one over the number of nodes that the edges cannot tell
// from either of the two, since a walk by swaps does not reach a mirror image.
//
// Each facility gives its location a temperature, or none if that is negative.
std::vector<double> confidence(const Problem& problem, const Permutation& start,
                               const std::vector<double>& temperatures, const StopFlag& stop);

}  // namespace qap::sparse
