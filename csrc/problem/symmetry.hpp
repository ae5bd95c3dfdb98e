// The mirror images and rotations of the locations.
#pragma once

#include <atomic>
#include <vector>

#include "common/basics.hpp"

namespace qap {

// Permutations s, other than the identity and one after another, with
// distance[s[k]][s[l]] == distance[k][l] in each matrix. A bounded search finds up to `most`; a
// grid has at most 15. A stop ends it with those found so far.
std::vector<Gene> find_symmetries(const std::vector<const Cost*>& distances, int n, int most = 15,
                                  const std::atomic<bool>* stop = nullptr);

}  // namespace qap
