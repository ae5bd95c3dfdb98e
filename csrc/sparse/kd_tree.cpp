#include "sparse/kd_tree.hpp"

namespace qap::sparse {
namespace {

constexpr int kLeafSize = 8;
constexpr int kMostLeaves = 128;

}  // namespace

KdTree::KdTree(const Points& points, int among)
    : points_(points),
      order_(identity(among)),
      low_(static_cast<std::size_t>(4 * (among / kLeafSize + 1)) * points.axes(), kNoCost),
      high_(low_.size(), -kNoCost) {
  build(1, 0, among);
}

void KdTree::build(int node, int begin, int end) {
  Cost* low = row_of(low_.data(), node, points_.axes());
  Cost* high = row_of(high_.data(), node, points_.axes());
  int widest = 0;
  for (int axis = 0; axis < points_.axes(); ++axis) {
    for (int k = begin; k < end; ++k) {
      low[axis] = lesser(low[axis], points_[order_[k]][axis]);
      high[axis] = greater(high[axis], points_[order_[k]][axis]);
    }
    if (high[axis] - low[axis] > high[widest] - low[widest]) widest = axis;
  }
  const auto at = [&](int k) { return order_.begin() + k; };
  if (end - begin <= kLeafSize) {
    std::sort(at(begin), at(end));  // nth_element's order depends on the library
    return;
  }
  const int middle = (begin + end) / 2;
  std::nth_element(at(begin), at(middle), at(end), [&](int a, int b) {
    return Ranked{points_[a][widest], a} < Ranked{points_[b][widest], b};
  });
  build(2 * node, begin, middle);
  build(2 * node + 1, middle, end);
}

Cost KdTree::distance_to_box(int node, int point) const {
  const Cost* low = row_of(low_.data(), node, points_.axes());
  const Cost* high = row_of(high_.data(), node, points_.axes());
  return points_.length([&](int axis) -> Cost {
    const Cost x = points_[point][axis];
    if (low[axis] <= x && x <= high[axis]) return 0;
    return lesser(points_.gap(axis, x - low[axis]), points_.gap(axis, x - high[axis]));
  });
}

bool KdTree::find(int point, std::size_t count, std::vector<Ranked>& found) const {
  found.clear();
  Query query{point, count, found, kMostLeaves};
  search(1, 0, static_cast<int>(order_.size()), query);
  return query.leaves_left > 0;
}

void KdTree::search(int node, int begin, int end, Query& query) const {
  std::vector<Ranked>& found = query.found;
  const auto is_of_use = [&](Cost distance) {
    return found.size() < query.count || distance < found.back().cost;
  };
  if (end - begin <= kLeafSize) {
    --query.leaves_left;
    for (int k = begin; k < end; ++k) {
      const Ranked other{points_.distance(query.point, order_[k]), order_[k]};
      if (other.index == query.point || !is_of_use(other.cost)) continue;
      if (found.size() == query.count) found.pop_back();
      found.insert(std::upper_bound(found.begin(), found.end(), other), other);
    }
    return;
  }
  const int bounds[] = {begin, (begin + end) / 2, end};
  const Cost away[] = {distance_to_box(2 * node, query.point),
                       distance_to_box(2 * node + 1, query.point)};
  const int nearer = away[1] < away[0] ? 1 : 0;
  for (const int side : {nearer, 1 - nearer}) {
    if (query.leaves_left > 0 && is_of_use(away[side])) {
      search(2 * node + side, bounds[side], bounds[side + 1], query);
    }
  }
}

}  // namespace qap::sparse
