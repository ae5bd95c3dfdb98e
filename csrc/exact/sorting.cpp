#include "exact/sorting.hpp"

#include <algorithm>

namespace qap::exact {

void take_sorted_shares(const Problem& problem, const Node& node, Cost* taken) {
  const int m = node.size;
  std::fill_n(taken, m * m, 0);
  const int others = static_cast<int>(node.linked.size()) - 1;
  if (others < 0) return;

  std::vector<Cost> flows;  // of each linked facility, the heaviest first
  for (const int i : node.linked) {
    const Cost* row = &problem.flow[node.facilities[i] * problem.size];
    for (const int k : node.linked) {
      if (k != i) flows.push_back(row[node.facilities[k]]);
    }
    std::sort(flows.rbegin(), flows.rbegin() + others);
  }
  bool is_free[kMaxProvedSize] = {};
  for (const Gene location : node.locations) is_free[location] = true;
  for (int j = 0; j < m; ++j) {
    const int row = node.locations[j] * problem.size;
    Cost distances[kMaxProvedSize] = {};
    int count = 0;
    for (int rank = 0; rank < problem.size; ++rank) {
      const Gene other = problem.by_distance[row + rank];
      distances[count] = problem.distance[row + other];
      count += is_free[other] && other != node.locations[j] ? 1 : 0;
    }
    const Cost* flow = flows.data();
    for (const int i : node.linked) {
      Cost sum = 0;
      for (int k = 0; k < others; ++k, ++flow) {
        sum += *flow * distances[*flow > 0 ? k : count - others + k];
      }
      taken[i * m + j] = sum * problem.scale >> (problem.is_folded ? 1 : 0);
    }
  }
}

}  // namespace qap::exact
