#include "sparse/problem.hpp"

#include "problem/checks.hpp"
#include "sparse/bound.hpp"
#include "sparse/lattice.hpp"
#include "sparse/pairing.hpp"

namespace qap::sparse {
namespace {

// `inward` is null if the distances are symmetric, and `outward` also if it is not `wanted`.
struct Spaces {
  SpacePtr both_ways;
  bool is_symmetric = true;
  SpacePtr outward;
  SpacePtr inward;
  Cost unit = 1;  // of the distances, which the flows must make up for
  std::shared_ptr<const Points> points = nullptr;
};

class SpaceMaker {
 public:
  SpaceMaker(int size, bool wants_directions, const std::function<void()>& pause)
      : size_(size), wants_directions_(wants_directions), pause_(pause) {}

  Spaces operator()(const DenseDistances& dense) const {
    const int n = size_;
    require(static_cast<int>(dense.order.size()) == n && is_permutation(dense.order.data(), n),
            "the order of the locations must be a permutation");
    const auto entry = [&](int a, int b) { return dense.sign * row_of(dense.entries, a, n)[b]; };
    Cost low = kNoCost;
    Cost high = -kNoCost;
    Spaces spaces;
    constexpr int kTile = 32;  // for the cache
    for (int first = 0; first < n; first += kTile) {
      for (int b = first + 1; b < n; ++b) {
        for (int a = first; a < lesser(first + kTile, b); ++a) {
          low = lesser(low, lesser(entry(a, b), entry(b, a)));
          high = greater(high, greater(entry(a, b), entry(b, a)));
          spaces.is_symmetric = spaces.is_symmetric && entry(a, b) == entry(b, a);
        }
      }
    }
    const auto table = [&](Cost outward, Cost inward) {
      return table_space(n, (high - low) * (outward + inward), [&](int from, Cost* row) {
        if (from % 512 == 0) pause_();
        const int a = dense.order[from];
        for (int to = 0; to < n; ++to) row[to] = outward * (entry(a, dense.order[to]) - low);
        for (int to = 0; inward != 0 && to < n; ++to) row[to] += entry(dense.order[to], a) - low;
      });
    };
    spaces.both_ways = table(1, spaces.is_symmetric ? 0 : 1);
    pause_();
    if (const auto lattice = spaces.is_symmetric ? as_lattice(*spaces.both_ways) : std::nullopt) {
      return {lattice->space, true,          nullptr,
              nullptr,        lattice->unit, std::make_shared<Points>(lattice->points)};
    }
    if (!spaces.is_symmetric && wants_directions_) {
      spaces.outward = table(1, 0);
      spaces.inward = table(0, 1);
    }
    return spaces;
  }

  Spaces operator()(Rows& links) const {
    check_rows(links, size_, size_);
    Rows back = transposed(links, size_);
    pause_();
    if (back == links) return {link_space(std::move(links)), true, nullptr, nullptr};
    SpacePtr both_ways = link_space(combined(links, back, 1));
    if (!wants_directions_) return {both_ways, false, nullptr, nullptr};
    return {both_ways, false, link_space(std::move(links)), link_space(std::move(back))};
  }

  Spaces operator()(Points& points) const {
    require(points.axes() > 0 && points.coordinates.size() == points.periods.size() * size_,
            "each location needs a point");
    for (std::size_t k = 0; k < points.coordinates.size(); ++k) {
      const Cost period = points.periods[k % points.periods.size()];
      require(period == 0 || (0 <= points.coordinates[k] && points.coordinates[k] < period),
              "a point lies outside its ring");
    }
    return {point_space(points, pause_),     true, nullptr, nullptr, 1,
            std::make_shared<Points>(points)};
  }

  Spaces operator()(Tiers& tiers) const {
    require(!tiers.costs.empty() && tiers.groups.size() == tiers.costs.size(),
            "each tier needs a cost");
    for (const Indices& groups : tiers.groups) {
      require(static_cast<int>(groups.size()) == size_ &&
                  std::all_of(groups.begin(), groups.end(),
                              [&](int group) { return 0 <= group && group < size_; }),
              "each location needs a group");
    }
    return {tree_space(std::move(tiers)), true, nullptr, nullptr};
  }

 private:
  int size_;
  bool wants_directions_;
  const std::function<void()>& pause_;
};

Entries checked_entries(Rows rows, int size) {
  if (rows.columns.empty()) return {};
  check_rows(rows, size, size);
  return {std::move(rows), size};
}

}  // namespace

Problem::Problem(Input input, const std::function<void()>& pause) : is_flipped_(input.is_flipped) {
  const int n = input.flow.size();
  const int movable = input.movable;
  require(2 <= movable && movable <= n && n <= kMaxSparseSize, "the size is out of range");
  check_rows(input.flow, n, n);
  require(input.loops.size() == input.location_loops.size() &&
              (input.loops.empty() || static_cast<int>(input.loops.size()) == movable),
          "the diagonals have another size");
  const Rows back = transposed(input.flow, n);
  const bool has_directed_flows = !(back == input.flow);
  pause();
  const Spaces spaces = std::visit(SpaceMaker(n, has_directed_flows, pause), input.distances);
  pause();

  // A symmetric side lets the other be added to its own transpose.
  level_.space = spaces.both_ways;
  level_.points = spaces.points;
  level_.outward = spaces.outward;
  level_.inward = spaces.inward;
  if (level_.is_directed()) level_.incoming = combined(back, input.flow, 0).values;
  Rows& flows = level_.flows = combined(input.flow, back, spaces.is_symmetric ? 1 : 0);
  flows.keep_first(movable);
  for (Cost& flow : flows.values) flow *= spaces.unit;
  pause();

  level_.size = movable;
  for (int location = movable; location < n; ++location) level_.anchors.push_back(location);
  level_.near = std::make_shared<Rows>(level_.space->nearest(movable));
  level_.linear = checked_entries(std::move(input.linear), movable);
  level_.allowed = checked_entries(std::move(input.allowed), movable);
  level_.loops = std::move(input.loops);
  level_.location_loops = std::move(input.location_loops);
  pause();
  bound_ = bound_of(level_);
}

const CoarseLocations& Problem::coarse_locations(int depth) const {
  constexpr int kScaledDepths = 2;  // keeps coarse costs within 16 times the input's bound
  Lazy& lazy = ladder_.at(depth);
  const std::lock_guard lock(lazy.mutex);
  if (lazy.locations) return *lazy.locations;
  const CoarseLocations* last = depth == 0 ? nullptr : &coarse_locations(depth - 1);
  const Space& space = last ? *last->coarse.space : *level_.space;
  const Rows& near = last ? *last->near : *level_.near;
  const int movable = last ? space.size() : size();

  auto next = std::make_unique<CoarseLocations>();
  next->pair_of = pair_locations(near, space.order(movable));
  next->pairs = members(next->pair_of, (movable + 1) / 2);
  for (int anchor = movable; anchor < space.size(); ++anchor) {
    next->pair_of.push_back(next->pair_of[near.columns[near.begin(anchor)]]);
  }
  next->coarse = space.coarsened(next->pairs, depth < kScaledDepths);
  next->near = std::make_shared<Rows>(next->coarse.space->nearest(next->pairs.size()));
  if (const auto& points = last ? last->points : level_.points) {
    next->points = std::make_shared<Points>(midpoints(*points, next->pairs));
  }
  lazy.locations = std::move(next);
  return *lazy.locations;
}

}  // namespace qap::sparse
