#include "sparse/matching/evidence.hpp"

#include <cmath>
#include <numeric>

namespace qap::sparse {
namespace {

WeightedGraph weighted(const Rows& rows, const std::vector<Cost>& values, int sign) {
  WeightedGraph graph;
  double total = 0;
  for (int row = 0; row < rows.size(); ++row) {
    for (int e = rows.begin(row); e < rows.end(row); ++e) {
      if (sign * values[e] <= 0) continue;
      graph.edges.add(rows.columns[e], std::sqrt(static_cast<float>(sign * values[e])));
      total += graph.edges.values.back();
    }
    graph.edges.end_row();
  }
  const double mean = total / greater(graph.edges.entries(), 1);
  graph.mean_value = mean * mean;
  for (float& weight : graph.edges.values) weight /= static_cast<float>(mean);
  double roots = 0;
  int linked = 0;
  for (int row = 0; row < rows.size(); ++row) {
    float strength = 0;
    graph.edges.each(row, [&](int, float weight) { strength += weight; });
    graph.roots.push_back(std::sqrt(strength));
    roots += graph.roots.back();
    linked += strength > 0 ? 1 : 0;
  }
  if (linked > 0) graph.mean_root = static_cast<float>(roots / linked);
  return graph;
}

// In a squared difference, a flow w costs w * d + k * d^2 on a link d, so the best link is -w / 2k.
// Of several terms, the crowding does not tell each one's k.
float literal_scale_of(const Level& level, const std::vector<Direction>& directions) {
  if (level.crowdings.empty() || !level.crowdings[0].of_locations ||
      directions[0].back + 1 < static_cast<int>(directions.size()))
    return 0;
  const std::vector<Cost>& costs = level.crowdings[0].costs.rows().values;
  double squares = 0;
  level.each_strand([&](const std::vector<Cost>&, const Space& space, int) {
    for (const Cost link : space.links()->values)
      squares += static_cast<double>(link) * static_cast<double>(link);
  });
  const double k = std::accumulate(costs.begin(), costs.end(), 0.0) / greater(squares, 1.0);
  const double ratio =
      2 * k * directions[0].links.mean_value / greater(directions[0].flows.mean_value, 1.0);
  return static_cast<float>(std::sqrt(greater(ratio, 0.0)));
}

}  // namespace

Evidence::Evidence(const Level& level) {
  constexpr double kBitsPerEdge = 8;
  int flow_count = 0;
  int link_count = 0;
  double edge_gain = 0;
  level.each_strand([&](const std::vector<Cost>& weights, const Space& space, int back) {
    const Rows& links = *space.links();
    directions.push_back(
        {weighted(level.flows, weights, 1), weighted(links, links.values, -1), back});
    const Direction& added = directions.back();
    if (back + 1 < static_cast<int>(directions.size())) return;  // it has the edges of the last
    flow_count += added.flows.edges.entries();
    link_count += added.links.edges.begin(level.size);
    edge_gain = greater(edge_gain, added.flows.mean_value * added.links.mean_value);
  });
  literal_scale = literal_scale_of(level, directions);
  edge_ratio =
      static_cast<float>(greater(flow_count, 1)) / static_cast<float>(greater(link_count, 1));
  bits_per_cost = static_cast<float>(kBitsPerEdge / greater(edge_gain, 1.0));
}

}  // namespace qap::sparse
