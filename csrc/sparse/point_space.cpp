#include "sparse/kd_tree.hpp"
#include "sparse/space.hpp"

namespace qap::sparse {
namespace {

constexpr Cost kMostDifferences = 1 << 23;
constexpr int kLargestCoarseTable = 1024;

// On a lattice a distance depends only on the difference of two points. Near points use the middle
// of this table, which therefore stays in the cache at any size.
struct Differences {
  std::vector<Cost> origin;
  Indices strides;
  std::vector<std::int32_t> lengths;
};

std::vector<Cost> extents_of(const Points& points, std::vector<Cost>& low) {
  low.assign(points.axes(), kNoCost);
  std::vector<Cost> extents(points.axes(), -kNoCost);
  for (int axis = 0; axis < points.axes(); ++axis) {
    for (int point = 0; point < points.size(); ++point) {
      low[axis] = lesser(low[axis], points[point][axis]);
      extents[axis] = greater(extents[axis], points[point][axis]);
    }
    if (points.periods[axis] != 0) low[axis] = 0;
    extents[axis] =
        (points.periods[axis] != 0 ? points.periods[axis] - 1 : extents[axis]) - low[axis];
  }
  return extents;
}

Indices row_by_row(const Points& points, int among) {
  Indices order = identity(among);
  std::sort(order.begin(), order.end(), [&](int a, int b) {
    const auto [x, y] = std::mismatch(points[a], points[a + 1], points[b]);
    return x == points[a + 1] ? a < b : *x < *y;
  });
  return order;
}

bool any_coincide(const Points& points) {
  const Indices order = row_by_row(points, points.size());
  const auto coincide = [&](int a, int b) { return points.distance(a, b) == 0; };
  return std::adjacent_find(order.begin(), order.end(), coincide) != order.end();
}

// Null if the points are too far apart.
std::shared_ptr<const Differences> differences_of(const Points& points) {
  auto table = std::make_shared<Differences>();
  const std::vector<Cost> extents = extents_of(points, table->origin);
  Cost count = 1;
  for (const Cost extent : extents) {
    table->strides.push_back(static_cast<int>(count));
    count *= 2 * lesser(extent, kMostDifferences) + 1;
    if (count > lesser(kMostDifferences, Cost{points.size()} * points.size())) return nullptr;
  }
  for (int key = 0; key < count; ++key) {
    table->lengths.push_back(static_cast<std::int32_t>(points.length([&](int axis) {
      return points.gap(axis, key / table->strides[axis] % (2 * extents[axis] + 1) - extents[axis]);
    })));
  }
  return table;
}

class PointSpace final : public Space {
 public:
  PointSpace(Points points, std::shared_ptr<const Differences> differences,
             const std::function<void()>& pause)
      : Space(points.size()), points_(std::move(points)), differences_(std::move(differences)) {
    std::vector<Cost> low;
    const std::vector<Cost> extents = extents_of(points_, low);
    farthest_ = points_.length([&](int axis) {
      return points_.periods[axis] == 0 ? extents[axis] : points_.periods[axis] / 2;
    });
    near_ = search(size(), pause, least_);
    if (!differences_) return;
    keys_.resize(size());
    for (int point = 0; point < size(); ++point) {
      for (int axis = 0; axis < points_.axes(); ++axis) {
        const auto offset = static_cast<int>(points_[point][axis] - differences_->origin[axis]);
        keys_[point] += offset * differences_->strides[axis];
      }
    }
    middle_ = differences_->lengths.data() + differences_->lengths.size() / 2;
  }

  Cost least() const override { return least_; }
  Cost farthest() const override { return farthest_; }
  int key(int location) const override { return differences_ ? keys_[location] : location; }

  Cost distance(int from, int to) const override {
    return differences_ ? middle_[keys_[to] - keys_[from]] : points_.distance(from, to);
  }

  void weigh(const Steps& steps) const override {
    if (differences_) {
      steps.weigh([middle = middle_](int from) {
        return [row = middle - from](int to) { return row[to]; };
      });
    } else {
      steps.weigh(
          [this](int from) { return [this, from](int to) { return points_.distance(from, to); }; });
    }
  }

  Rows nearest(int among) const override {
    Cost unused = 0;
    return among == size() ? near_ : search(among, [] {}, unused);
  }

  Indices order(int among) const override { return row_by_row(points_, among); }

  CoarseSpace coarsened(const Rows& pairs, bool may_scale) const override {
    if (pairs.size() <= kLargestCoarseTable) return Space::coarsened(pairs, may_scale);
    return {std::make_shared<PointSpace>(midpoints(points_, pairs), differences_, [] {}), 1};
  }

 private:
  Rows search(int among, const std::function<void()>& pause, Cost& least) const {
    const KdTree tree(points_, among);
    const auto count = clamped<std::size_t>(2 * points_.periods.size(), kNear + 4, kMostNear);
    Rows near;
    std::vector<Ranked> found;
    least = farthest_;
    bool is_sure = true;
    for (int point = 0; point < size(); ++point) {
      if (point % 1024 == 0) pause();
      is_sure = tree.find(point, count, found) && is_sure;
      if (!found.empty()) least = lesser(least, found[0].cost);
      for (const Ranked& other : found) near.add(other.index, other.cost);
      near.end_row();
    }
    if (!is_sure) least = any_coincide(points_) ? 0 : 1;
    return near;
  }

  Points points_;
  std::shared_ptr<const Differences> differences_;
  Indices keys_;
  const std::int32_t* middle_ = nullptr;
  Rows near_;
  Cost least_ = 0;
  Cost farthest_ = 0;
};

}  // namespace

Points midpoints(const Points& points, const Rows& pairs) {
  Points coarse{points.periods, {}, points.is_euclidean};
  for (int pair = 0; pair < pairs.size(); ++pair) {
    const Cost* a = points[pairs.columns[pairs.begin(pair)]];
    const Cost* b = points[pairs.columns[pairs.end(pair) - 1]];
    for (int axis = 0; axis < points.axes(); ++axis) {
      const Cost period = points.periods[axis];
      const Cost gap = points.gap(axis, a[axis] - b[axis]);
      const Cost low = lesser(a[axis], b[axis]);
      const Cost high = greater(a[axis], b[axis]);
      coarse.coordinates.push_back(gap == high - low ? low + gap / 2 : (high + gap / 2) % period);
    }
  }
  return coarse;
}

SpacePtr point_space(Points points, const std::function<void()>& pause) {
  auto differences = differences_of(points);
  if (differences || points.size() > kMaxSize) {
    return std::make_shared<PointSpace>(std::move(points), std::move(differences), pause);
  }
  std::vector<Cost> low;
  const std::vector<Cost> extents = extents_of(points, low);
  const Cost bound = points.length([&](int axis) { return extents[axis]; });
  return table_space(points.size(), bound, [&](int from, Cost* row) {
    if (from % 256 == 0) pause();
    for (int to = 0; to < points.size(); ++to) row[to] = points.distance(from, to);
  });
}

}  // namespace qap::sparse
