// A matching problem as soft matching sees it: two graphs, and what speaks for a pair, in bits.
#pragma once

#include "common/random.hpp"
#include "sparse/level.hpp"
#include "sparse/matching/kernel.hpp"

namespace qap::sparse {

inline float between(float low, float high, Random random) {
  return low + (high - low) * static_cast<float>(random.below(1024)) / 1024;
}

// The edges that gain from a match. Each weighs the root of its value, and 1 on average.
struct WeightedGraph {
  Graph edges;
  std::vector<float> roots;  // of each node's sum of weights
  float mean_root = 1;       // of the nodes that have edges
  double mean_value = 0;
};

struct Direction {
  WeightedGraph flows;
  WeightedGraph links;
  int back;  // as that of a Strand
};

struct Evidence {
  explicit Evidence(const Level& level);

  // One for each strand.
  std::vector<Direction> directions;
  float bits_per_cost = 0;  // of a placement
  float literal_scale = 0;  // if weights are to be equal: from a link's to a flow's
  float edge_ratio = 1;     // of the flows to the links, leaving out the anchors'

  // The links that lead to a location, where those of a direction lead from it.
  const Graph& links_back(std::size_t direction) const {
    return directions[directions[direction].back].links.edges;
  }

  // What a placement's cost says for it.
  float bits_for(Cost cost) const {
    return clamped(-bits_per_cost * static_cast<float>(cost), -1e6F, 1e6F);
  }
};

}  // namespace qap::sparse
