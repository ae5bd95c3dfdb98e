// A problem for the sparse engine, and what all its searches share.
#pragma once

#include <array>
#include <mutex>
#include <variant>

#include "search/engine.hpp"
#include "sparse/level.hpp"

namespace qap::sparse {

constexpr int kMaxSparseSize = 250'000;

// Row-major, read only while the problem is made. Row and column `order[k]` belong to location k.
struct DenseDistances {
  const Cost* entries;
  Indices order;
  int sign;
};

// It costs flow[i, j] * distance[p[i], p[j]] for i != j.
struct Term {
  Rows flow;
  std::variant<DenseDistances, Rows, Points, Tiers> distances;
};

// As a Crowding, but each way between two counts on its own.
struct GivenCrowding {
  Rows costs;
  std::vector<std::uint8_t> counts;
  bool of_locations;
};

// The sum of all its parts is to be minimised. Facilities from `movable` on stay at the locations
// of their own numbers. Columns are in order, and only `linear` and `allowed` have a diagonal.
struct Input {
  int movable = 0;
  std::vector<Term> terms;
  std::vector<GivenCrowding> crowdings;  // only if all the distances are links
  std::vector<Loops> loops;              // these three cover what moves, or are empty
  Rows linear;
  Rows allowed;  // a facility with an empty row may go anywhere
  Indices refuges;
  bool is_flipped = false;  // the caller's facilities are the locations here
};

// The locations of a level merged in pairs.
struct CoarseLocations {
  Indices pair_of;  // also of the anchors' locations, which join the nearest pair
  Rows pairs;
  CoarseSpace coarse;
  std::shared_ptr<const Rows> near;
  std::shared_ptr<const Points> points;
};

// Its costs differ from the input's by a constant.
class Problem {
 public:
  // `pause`, which may throw, is called between long steps.
  Problem(Input input, const std::function<void()>& pause);

  const Level& level() const { return level_; }
  int size() const { return level_.size; }
  bool is_matching() const { return level_.space->links() != nullptr; }

  bool is_flipped() const { return is_flipped_; }

  // Nothing costs less.
  Cost bound() const { return bound_; }

  // The locations after depth + 1 mergers. They are worked out when first asked for.
  const CoarseLocations& coarse_locations(int depth) const;

 private:
  Level level_;
  bool is_flipped_;
  Cost bound_ = 0;

  struct Lazy {
    std::mutex mutex;
    std::unique_ptr<const CoarseLocations> locations;
  };
  static constexpr int kMostDepths = 18;
  static_assert(kMaxSparseSize <= 1 << kMostDepths);
  mutable std::array<Lazy, kMostDepths> ladder_;
};

}  // namespace qap::sparse
