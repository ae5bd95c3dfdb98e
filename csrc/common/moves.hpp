// Changes to a permutation that any search may make.
#pragma once

#include "common/random.hpp"
#include "common/team.hpp"

namespace qap {

QAP_SHARED void exchange(Gene* genes, int i, int j) {
  const Gene held = genes[i];
  genes[i] = genes[j];
  genes[j] = held;
}

// Makes `swaps` swaps of distinct facilities, or as many as n allows.
template <class Team>
QAP_SHARED void kick(const Team& team, int n, int swaps, Random random, Gene* genes) {
  const Shuffle shuffle(random, n);
  team.each(lesser(swaps, n / 2),
            [&](int k) { exchange(genes, shuffle(2 * k), shuffle(2 * k + 1)); });
}

}  // namespace qap
