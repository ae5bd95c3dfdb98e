// Locations and the distances between them, however those are stored.
#pragma once

#include <cmath>
#include <functional>
#include <memory>

#include "problem/rows.hpp"

namespace qap::sparse {

// How many locations count as near one, and the most with ties.
constexpr std::size_t kNear = 8;
constexpr std::size_t kMostNear = 32;

// Half of a swap: `facility` goes where `other` is.
struct Step {
  int facility;
  int other;
  Cost change;
};

// Steps to be weighed. Many at once keep the processor busy, since none waits for another.
struct Steps {
  const int* starts;  // the flows, as in Rows
  const int* partners;
  const Cost* weights;
  const int* keys;  // of each facility's location; see Space::key
  Step* first;
  int count;

  // Adds to each step what its facility's flows would cost more, except that with `other`.
  // `from(key)(other key)` is a distance.
  template <class From>
  void weigh(From from) const {
    for (Step* step = first; step != first + count; ++step) {
      const auto from_here = from(keys[step->facility]);
      const auto from_there = from(keys[step->other]);
      const int other = step->other;
      Cost change = 0;
      for (int e = starts[step->facility], end = starts[step->facility + 1]; e < end; ++e) {
        const int key = keys[partners[e]];
        const Cost weight = weights[e] & -Cost{partners[e] != other};
        change += weight * (Cost{from_there(key)} - from_here(key));
      }
      step->change += change;
    }
  }
};

// Tier by tier from the top: each location's group, counted from 0, and the distance between two
// locations that first part there. In the last tier each location is alone.
struct Tiers {
  std::vector<Indices> groups;
  std::vector<Cost> costs;
};

class Space;
using SpacePtr = std::shared_ptr<const Space>;

struct CoarseSpace {
  SpacePtr space;
  Cost scale;  // of its distances, against the finer ones
};

// A location is no distance from itself.
class Space {
 public:
  explicit Space(int size) : size_(size) {}
  Space(const Space&) = delete;
  Space& operator=(const Space&) = delete;
  virtual ~Space() = default;

  int size() const { return size_; }

  // No two locations are nearer, or farther apart.
  virtual Cost least() const = 0;
  virtual Cost farthest() const = 0;

  virtual Cost distance(int from, int to) const = 0;

  // Names a location in the way that `weigh` finds fastest.
  virtual int key(int location) const { return location; }

  virtual void weigh(const Steps& steps) const = 0;

  // For each location, a few of the first `among` that are nearest to it, the nearest first.
  virtual Rows nearest(int among) const = 0;

  // The first `among` locations, row by row if it has rows.
  virtual Indices order(int among) const { return identity(among); }

  // One location for each pair. A table, unless the space knows better.
  virtual CoarseSpace coarsened(const Rows& pairs, bool may_scale) const;

  virtual const Rows* links() const { return nullptr; }
  virtual const Tiers* tiers() const { return nullptr; }

 private:
  int size_;
};

// `fill(from, row)` writes a row of distances, which lie between 0 and `bound`.
SpacePtr table_space(int size, Cost bound, const std::function<void(int, Cost*)>& fill);

// Zero but for `links`, whose columns are in order. A link is near if it is negative.
SpacePtr link_space(Rows links);

SpacePtr tree_space(Tiers tiers);

struct Points {
  std::vector<Cost> periods;      // for each axis: the length of its ring, or 0 if it is a line
  std::vector<Cost> coordinates;  // point after point; on a ring, from 0 to less than its length
  bool is_euclidean = false;      // or else Manhattan

  int axes() const { return static_cast<int>(periods.size()); }
  int size() const { return static_cast<int>(coordinates.size()) / axes(); }
  const Cost* operator[](int point) const { return row_of(coordinates.data(), point, axes()); }

  // The way along an axis, the shorter way round.
  Cost gap(int axis, Cost difference) const {
    const Cost direct = difference < 0 ? -difference : difference;
    return periods[axis] == 0 ? direct : lesser(direct, periods[axis] - direct);
  }

  // The distance that is made of `gap_along(axis)`, rounded.
  template <class Gap>
  Cost length(Gap gap_along) const {
    Cost sum = 0;
    double squares = 0;
    for (int axis = 0; axis < axes(); ++axis) {
      const Cost step = gap_along(axis);
      sum += step;
      squares += static_cast<double>(step) * static_cast<double>(step);
    }
    return is_euclidean ? (static_cast<Cost>(2 * std::sqrt(squares)) + 1) / 2 : sum;
  }

  Cost distance(int a, int b) const {
    return length([&](int axis) { return gap(axis, (*this)[a][axis] - (*this)[b][axis]); });
  }
};

// Of each pair, the shorter way round.
Points midpoints(const Points& points, const Rows& pairs);

// `pause`, which may throw, is called between long steps.
SpacePtr point_space(Points points, const std::function<void()>& pause = [] {});

}  // namespace qap::sparse
