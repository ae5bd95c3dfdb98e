// A matching problem as soft matching sees it: two graphs, and what speaks for a pair, in bits.
#pragma once

#include "sparse/level.hpp"
#include "sparse/matching/kernel.hpp"

namespace qap::sparse {

// The edges that gain from a match. Each weighs the root of its value, and 1 on average.
struct WeightedGraph {
  Graph edges;
  std::vector<float> roots;  // of each node's sum of weights
  std::vector<float> odds;   // against its being linked to a given node by chance
  float mean_root = 0;       // of the nodes that have edges
  double mean_value = 0;
};

struct Direction {
  WeightedGraph flows;
  WeightedGraph links;
};

struct Evidence {
  explicit Evidence(const Level& level);

  // One, or the outgoing and the incoming edges.
  std::vector<Direction> directions;
  float bits_per_cost = 0;  // of a placement

  // The links that lead to a location, where those of a direction lead from it.
  const Graph& links_back(std::size_t direction) const {
    return directions[directions.size() - 1 - direction].links.edges;
  }

  // What a placement's cost says for it.
  float bits_for(Cost cost) const {
    return clamped(-bits_per_cost * static_cast<float>(cost), -1e6F, 1e6F);
  }
};

// How a run weighs the evidence.
struct Weighing {
  int steps = 60;         // at most
  float degrees = 5.77F;  // the bits against a pair, for each squared gap between their roots
  float noise = 0.05F;    // in bits; it breaks ties between symmetric parts
  float odds = 1;         // the factor on WeightedGraph::odds
  float echo = 0;         // takes back what a pair's own chance gives it by way of its neighbours
  bool is_rescaled = false;  // compares degrees as shares of each graph's mean

  float root_scale(const Direction& direction) const {
    const float mean = direction.flows.mean_root;
    return is_rescaled && mean > 0 ? direction.links.mean_root / mean : 1;
  }
};

}  // namespace qap::sparse
