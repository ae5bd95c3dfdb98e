#include "sparse/bound.hpp"

#include <numeric>

namespace qap::sparse {
namespace {

// Each pair once, and only those of which one end can move.
void append_upper(const Rows& rows, const std::vector<Cost>& values, int movable,
                  std::vector<Cost>& list) {
  for (int row = 0; row < movable; ++row) {
    for (int e = rows.begin(row); e < rows.end(row); ++e) {
      if (rows.columns[e] > row) list.push_back(values[e]);
    }
  }
}

// The least sum of products of two lists, each with as many more zeros as it likes.
Cost least_pairing(std::vector<Cost> a, std::vector<Cost> b) {
  std::sort(a.begin(), a.end());
  std::sort(b.begin(), b.end());
  Cost sum = 0;
  for (std::size_t k = 0; k < lesser(a.size(), b.size()); ++k) {
    sum += lesser<Cost>(a[k], 0) * greater<Cost>(b[b.size() - 1 - k], 0);
    sum += lesser<Cost>(b[k], 0) * greater<Cost>(a[a.size() - 1 - k], 0);
  }
  return sum;
}

Cost flow_bound(const Level& level) {
  std::vector<Cost> weights;
  append_upper(level.flows, level.flows.values, level.size, weights);
  if (level.is_directed()) append_upper(level.flows, level.incoming, level.size, weights);
  const Space& space = level.is_directed() ? *level.outward : *level.space;
  if (const Rows* links = space.links()) {
    std::vector<Cost> lengths;
    append_upper(*links, links->values, level.size, lengths);
    if (const Rows* back = level.is_directed() ? level.inward->links() : nullptr) {
      append_upper(*back, back->values, level.size, lengths);
    }
    return least_pairing(std::move(weights), std::move(lengths));
  }
  const Cost least = space.least();
  const Cost farthest = space.farthest();
  Cost sum = 0;
  for (const Cost weight : weights) sum += weight * (weight > 0 ? least : farthest);
  return sum;
}

Cost placement_bound(const Level& level) {
  std::vector<Cost> loops = level.loops;
  std::vector<Cost> location_loops = level.location_loops;
  std::sort(loops.begin(), loops.end());
  std::sort(location_loops.begin(), location_loops.end());
  Cost sum = std::inner_product(loops.begin(), loops.end(), location_loops.rbegin(), Cost{0});
  const Rows& linear = level.linear.rows();
  for (int i = 0; i < linear.size(); ++i) {
    Cost least = linear.degree(i) < level.size ? 0 : kNoCost;
    linear.each(i, [&](int, Cost value) { least = lesser(least, value); });
    sum += least;
  }
  return sum;
}

}  // namespace

Cost bound_of(const Level& level) { return flow_bound(level) + placement_bound(level); }

}  // namespace qap::sparse
