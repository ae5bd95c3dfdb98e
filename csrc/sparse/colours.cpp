#include "sparse/colours.hpp"

#include <utility>

#include "common/random.hpp"

namespace qap::sparse {
namespace {

constexpr int kMostRounds = 64;
constexpr int kBallSize = 256;

std::size_t count_distinct(const Colours& colours) {
  std::vector<Cost> sorted(colours.begin(), colours.end());
  std::sort(sorted.begin(), sorted.end());
  return std::unique(sorted.begin(), sorted.end()) - sorted.begin();
}

// Where all degrees are equal, the sizes of the breadth-first layers still tell nodes apart.
Colours layer_colours(const Rows& graph, Workers& workers) {
  Colours colours(graph.size());
  Indices seen_by(graph.size(), -1);
  Indices ball;
  for (int root = 0; root < graph.size() && !workers.stopped(); ++root) {
    ball.assign(1, root);
    seen_by[root] = root;
    std::int64_t looks = 0;
    for (std::size_t next = 0; next < ball.size() && ball.size() < kBallSize;) {
      for (const std::size_t end = ball.size(); next < end; ++next) {
        looks += graph.degree(ball[next]);
        graph.each(ball[next], [&](int node, Cost) {
          if (node < graph.size() && std::exchange(seen_by[node], root) != root)
            ball.push_back(node);
        });
      }
      colours[root] = Random(colours[root] + ball.size()).bits();
    }
    workers.spend(4 * looks);
  }
  return colours;
}

// Returns the number of colours.
std::size_t refine(const Rows& graph, const Indices& ranks, Workers& workers, Colours& colours) {
  std::size_t count = count_distinct(colours);
  for (int round = 0; round < kMostRounds && !workers.stopped(); ++round) {
    Colours next = colours;
    for (int i = 0; i < graph.size(); ++i) {
      for (int e = graph.begin(i); e < graph.end(i); ++e) {
        const int node = graph.columns[e];
        next[i] += Random(node < graph.size() ? colours[node] : node)[ranks[e]].bits();
      }
    }
    colours = std::move(next);
    workers.spend(5 * std::int64_t{graph.entries()} + 60 * graph.size());
    if (std::exchange(count, count_distinct(colours)) >= count) break;
  }
  return count;
}

}  // namespace

Colours colours_of(const Rows& graph, Workers& workers) {
  std::vector<Cost> values = graph.values;
  if (!std::is_sorted(values.begin(), values.end())) std::sort(values.begin(), values.end());
  values.erase(std::unique(values.begin(), values.end()), values.end());
  Indices ranks;
  for (const Cost value : graph.values) {
    ranks.push_back(
        static_cast<int>(std::lower_bound(values.begin(), values.end(), value) - values.begin()));
  }
  Colours colours(graph.size());
  if (refine(graph, ranks, workers, colours) > 1) return colours;
  colours = layer_colours(graph, workers);
  refine(graph, ranks, workers, colours);
  return colours;
}

}  // namespace qap::sparse
